use accounts::Accounts;
use anyhow::Result;
use clap::Args;

use super::print;

/// Turn off an account's authenticator app
#[derive(Args)]
pub struct Arguments {
    address: String,
}

pub async fn run(accounts: &Accounts, Arguments { address }: Arguments) -> Result<()> {
    let email = accounts.address(&address).await?;
    let before = accounts.report_on(&email).await?.user;
    if !accounts.reset_two_step(&email).await? {
        return print("The authenticator app was already off.");
    }
    print("The authenticator app is off.")?;
    if accounts.has_been_suspended(&before).await? {
        print(
            "The account has no passkey, so its admin role is suspended. Once it has a new factor, use `users grant`.",
        )?;
    }
    Ok(())
}
