//! Which account an address names, and the addresses that are held so that a change can be undone.

use languages::t;

use super::User;
use crate::db::{Read, Tx};
use crate::{Accounts, EmailAddress, Error, Result, Time, sql};

pub(crate) fn taken() -> Error {
    Error::field("email", t!("Email has already been taken."))
}

impl Accounts {
    /// Reads an address that someone has typed to name an account.
    pub async fn address(&self, typed: &str) -> Result<EmailAddress> {
        let parsed = EmailAddress::parse(typed);
        if !typed.is_ascii()
            && let Ok(literal) = EmailAddress::parse_literally(typed)
            && !parsed.as_ref().is_ok_and(|parsed| parsed.key() == literal.key())
            && self.user_by_email(&literal).await?.is_some_and(|user| user.has_claim())
        {
            return Ok(literal);
        }
        parsed
    }

    /// Until when `email` is kept for an account other than `asker`.
    pub(crate) async fn held_until(
        &self,
        tx: &mut Tx,
        email: &EmailAddress,
        asker: Option<i64>,
    ) -> Result<Option<Time>> {
        let (until,) = tx
            .one(sql!(
                "SELECT max(expires_at) FROM email_changes
                 WHERE old_email_key = $1 AND user_id <> coalesce($2, 0) AND expires_at > $3",
                email.key(),
                asker,
                self.now(),
            ))
            .await?;
        Ok(until)
    }

    /// Until when a change to this account's address can be undone.
    pub async fn undoable_until(&self, user: &User) -> Result<Option<Time>> {
        undoable_until(&self.db, user, self.now()).await
    }
}

pub(crate) async fn undoable_until(
    from: impl Read,
    user: &User,
    now: Time,
) -> Result<Option<Time>> {
    let (until,) = from
        .one(sql!(
            "SELECT max(expires_at) FROM email_changes WHERE user_id = $1 AND expires_at > $2",
            user.id,
            now,
        ))
        .await?;
    Ok(until)
}
