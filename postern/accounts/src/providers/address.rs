//! A visitor whose provider does not vouch for an address gives one, as at registration.

use super::arrive::Arrival;
use super::newcomer::{Waits, expired};
use crate::limits::Limit;
use crate::logins::request::commit_registration;
use crate::users::{Standing, taken};
use crate::{Accounts, Client, Result};

/// An identity that has come back from its provider, and belongs to no account yet.
pub struct Unproven {
    pub label: String,
    /// The address that the provider gave, or none.
    pub suggestion: String,
}

impl Accounts {
    pub async fn unproven_identity(&self, client: &Client) -> Result<Option<Unproven>> {
        Ok(self.newcomer(&self.db, Waits::ForAddress, client).await?.map(|newcomer| Unproven {
            label: self.label_of(&newcomer.provider),
            suggestion: newcomer.person.email.unwrap_or_default(),
        }))
    }

    /// Returns `None` when a mail is on its way, whether or not the address has an account.
    pub async fn give_address(&self, email: &str, client: &Client) -> Result<Option<Arrival>> {
        let newcomer =
            self.newcomer(&self.db, Waits::ForAddress, client).await?.ok_or_else(expired)?;
        let address = self.address(email).await?;
        self.count(Limit::MAIL_PER_CLIENT, &client.network()).await?;
        let mut tx = self.db.begin().await?;
        if !self.config.mode.has_mail() {
            let user = self.establish(&mut tx, &address).await?.ok_or_else(taken)?;
            return self
                .enter_by(tx, &user, &newcomer, false, client)
                .await
                .map(Arrival::Registered)
                .map(Some);
        }
        // An address that may not register can still be an account's, such as an invited guest's.
        let registering = self.admit(&address).is_ok();
        if registering {
            self.create_user(&mut tx, &address, Standing::Unclaimed).await?;
        }
        let opened = self.open_login_request(&mut tx, &address, registering, None, client).await;
        if let Ok(request_id) = opened {
            self.keep_newcomer(&mut tx, Waits::ForMail(request_id), &newcomer, client).await?;
        }
        commit_registration(tx, opened).await.map(|()| None)
    }
}
