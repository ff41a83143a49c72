//! Registering by a link of the application's or an extension's own, such as an invitation to a team.

use super::enter::{Entry, Method, Proof};
use crate::db::Tx;
use crate::rules::Registration;
use crate::users::Standing;
use crate::{Accounts, Client, EmailAddress, Result, Token, User};

/// A single-use link that was made for one address.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub token: &'a Token,
    pub email: &'a EmailAddress,
    /// It was sent there, and so proves the mailbox. One that was handed over does not.
    pub was_mailed: bool,
    /// It counts as an invitation under `REGISTRATION=invite`. It never overrules anything else.
    pub is_an_invitation: bool,
}

impl Accounts {
    /// Makes an account for the link's address, and locks it. It gives `None` if the address is taken: such a
    /// link never opens an account.
    ///
    /// Someone who may not join is refused. If the link was handed over, they get `None` too, as whoever holds
    /// it must not learn which addresses have accounts.
    ///
    /// Spend the link in the same `tx`, and then call [`Self::enter_by_link`].
    pub async fn register_by_link(&self, tx: &mut Tx, link: Link<'_>) -> Result<Option<User>> {
        let verdict = match self.registration() {
            Registration::ByInvitation if link.is_an_invitation => self.allow_domain_of(link.email),
            _ => self.admit(link.email),
        };
        if verdict.is_err() && !link.was_mailed {
            return Ok(None);
        }
        let standing = Standing::Admitted { needs_proof: link.was_mailed };
        let Some(user) = self.create_user(tx, link.email, standing).await? else { return Ok(None) };
        // Look for an invitation to the site even if the address may join without one. That locks the invitation
        // before the caller takes its own locks, which keeps the lock order the same everywhere.
        if self.invited_as(tx, link.email).await?.is_none() {
            verdict?;
        }
        Ok(Some(user))
    }

    /// Confirms the account that [`Self::register_by_link`] has made, logs it in, and commits.
    pub async fn enter_by_link(
        &self,
        mut tx: Tx,
        user: &User,
        link: Link<'_>,
        client: &Client,
    ) -> Result<Entry> {
        if !link.was_mailed {
            self.announce_confirmation(&mut tx, user).await?;
        }
        let proof =
            Proof { spent: Some(link.token.digest()), ..Proof::new(Method::Invitation, false) };
        self.enter(tx, user, proof, client).await
    }

    /// The same log-in again, if this browser has spent the link a moment ago, as by a double click.
    pub async fn enter_by_link_again(
        &self,
        token: &Token,
        client: &Client,
    ) -> Result<Option<Entry>> {
        self.repeat_entry(&token.digest(), client).await
    }
}
