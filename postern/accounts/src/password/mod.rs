//! Choosing a password, and logging in with it.
#![cfg(feature = "server")]

mod choose;
mod log_in;

use async_trait::async_trait;
use languages::{later, t};

use crate::base::event::Event;
use crate::db::Tx;
use crate::limits::Limit;
use crate::{Accounts, Feature, Result, Time, User, sql};

impl Limit {
    pub const NEW_PASSWORDS_PER_ACCOUNT: Self = Self::new("new-passwords", 30, 10);
    pub const PASSWORDS_PER_ACCOUNT: Self = Self::new("passwords", 10, 15);
    pub const PASSWORDS_OF_KNOWN_BROWSERS: Self = Self::new("known-passwords", 50, 15);
}

pub(crate) struct Passwords;

#[async_trait]
impl Feature for Passwords {
    fn notices(&self) -> &'static [(Event, &'static str)] {
        &[(Event::PasswordSaved, later!("Your password was changed"))]
    }

    fn guess_limits(&self) -> &'static [Limit] {
        &[Limit::PASSWORDS_PER_ACCOUNT, Limit::PASSWORDS_OF_KNOWN_BROWSERS]
    }

    fn change_limits(&self) -> &'static [Limit] {
        &[Limit::NEW_PASSWORDS_PER_ACCOUNT]
    }

    async fn ways_in(&self, accounts: &Accounts, user: &User) -> Result<Vec<String>> {
        let is_one = user.has_password() && accounts.config.mode.has_passwords();
        Ok(Vec::from_iter(is_one.then(|| t!("Password").to_owned())))
    }

    async fn revoke_factors(&self, tx: &mut Tx, user: &User, _since: Time) -> Result<()> {
        tx.execute(sql!("UPDATE users SET hashed_password = NULL WHERE id = $1", user.id))
            .await
            .map(drop)
    }
}
