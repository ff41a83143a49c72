//! Passkeys, which stand for both factors.
#![cfg(all(feature = "server", feature = "passkeys"))]

mod ceremony;
mod log_in;
mod manage;

use async_trait::async_trait;
use languages::{later, t};

pub use self::ceremony::Challenge;
pub use self::manage::Passkey;
use crate::base::event::Event;
use crate::db::{Read, Tx};
use crate::users::UserReport;
use crate::{Accounts, Feature, Result, Time, User, sql};

pub(crate) struct Passkeys;

#[async_trait]
impl Feature for Passkeys {
    fn notices(&self) -> &'static [(Event, &'static str)] {
        &[
            (Event::PasskeyAdded, later!("A passkey was added")),
            (Event::PasskeyRemoved, later!("A passkey was removed")),
        ]
    }

    async fn revoke_factors(&self, tx: &mut Tx, user: &User, _since: Time) -> Result<()> {
        tx.execute(sql!("DELETE FROM passkeys WHERE user_id = $1", user.id)).await.map(drop)
    }

    fn table_of_ways_in(&self, accounts: &Accounts) -> Option<String> {
        accounts.passkey_host().map(|_| "passkeys".to_owned())
    }

    async fn has_a_strong_way_in(
        &self,
        accounts: &Accounts,
        tx: &mut Tx,
        user: &User,
        _before: Time,
    ) -> Result<bool> {
        Ok(accounts.passkey_host().is_some()
            && tx.exists(sql!("SELECT 1 FROM passkeys WHERE user_id = $1", user.id)).await?)
    }

    async fn ways_in(&self, accounts: &Accounts, user: &User) -> Result<Vec<String>> {
        if accounts.passkey_host().is_none() {
            return Ok(Vec::new());
        }
        let passkeys = accounts.passkeys(user).await?;
        Ok(passkeys.iter().map(|passkey| t!("Passkey: {name}", name = passkey.name)).collect())
    }

    async fn report(&self, accounts: &Accounts, report: &mut UserReport) -> Result<()> {
        report.passkeys = accounts.passkeys(&report.user).await?.len();
        Ok(())
    }
}
