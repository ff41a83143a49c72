//! Invitations, by which someone joins even where strangers may not.
#![cfg(feature = "server")]

mod accept;
mod invite;
mod mail;

use async_trait::async_trait;

pub use self::invite::{Invitation, Invited};
use crate::db::Tx;
use crate::logins::revoke;
use crate::mail::{Intent, Letter, Queued};
use crate::{Accounts, Feature, Result, User, sql};

pub(crate) struct Invitations;

#[async_trait]
impl Feature for Invitations {
    async fn account_confirmed(&self, _: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        cancel(tx, &user.email_key).await.map(drop)
    }

    async fn account_deleted(&self, _: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        revoke::invitations(tx, user).await?;
        cancel(tx, &user.email_key).await.map(drop)
    }

    fn expiring_tables(&self) -> &'static [&'static str] {
        &["account_invitations"]
    }

    async fn write_mail(
        &self,
        accounts: &Accounts,
        tx: &mut Tx,
        mail: &Queued,
    ) -> Result<Option<Letter>> {
        match mail.intent {
            Intent::Invitation => accounts.write_invitation(tx, mail).await,
            _ => Ok(None),
        }
    }
}

/// Returns whether the address had one. Its mail, if still queued, will find nothing to say.
async fn cancel(tx: &mut Tx, email_key: &str) -> Result<bool> {
    Ok(tx.execute(sql!("DELETE FROM account_invitations WHERE email_key = $1", email_key)).await?
        == 1)
}
