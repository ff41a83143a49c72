use accounts::mail::test_letter;
use accounts::{Accounts, Clock, EmailAddress};
use anyhow::{Context as _, Result};
use clap::Subcommand;

use super::{Context, print};

#[derive(Subcommand)]
pub enum Command {
    /// Send one mail now, and say what is wrong if it cannot be sent
    Test { address: String },
    /// List the mail that is waiting, and why
    Queue,
}

impl Command {
    pub(super) async fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Test { address } => test(context, &address).await,
            Self::Queue => context.with_accounts(&[], queue).await,
        }
    }
}

async fn test(context: &Context, address: &str) -> Result<()> {
    let (to, settings) =
        (EmailAddress::parse(address)?, context.settings(&["SMTP_URL", "MAIL_FROM"])?);
    let relay =
        settings.relay()?.context("SMTP_URL names no relay, so there is nothing to test")?;
    let letter = test_letter(&settings.accounts, to.clone());
    relay.send(letter.lay_out(&settings.accounts, Clock::default().now())?).await?;
    relay.close().await;
    print(format_args!("The relay accepted a test mail for {to}."))
}

async fn queue(accounts: &Accounts) -> Result<()> {
    let mails = accounts.mail_queue().await?;
    if mails.is_empty() {
        return print("No mail is waiting.");
    }
    print("queued\tkind\tto\tattempts\tnext attempt\tlast error")?;
    mails.into_iter().try_for_each(|mail| {
        let error = mail.last_error.as_deref().unwrap_or("-");
        print(format_args!(
            "{}\t{:?}\t{}\t{}\t{}\t{error}",
            mail.inserted_at, mail.intent, mail.email, mail.attempts, mail.run_at
        ))
    })
}
