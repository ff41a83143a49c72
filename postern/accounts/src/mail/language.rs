//! Which language a queued mail is written in.

use languages::Language;

use super::Queued;
use crate::db::{Read, Tx};
use crate::{Accounts, Result, sql};

type Row = Option<(Option<String>,)>;

impl Accounts {
    /// The one that it was queued with, and otherwise its account's.
    pub(super) async fn language_for(&self, tx: &mut Tx, mail: &Queued) -> Result<Language> {
        // The application's words are already written, in a language that may not be offered.
        let own = mail.letter.as_ref().and(mail.language.as_deref());
        if let Some(language) = Language::all().find(|language| Some(language.tag()) == own) {
            return Ok(language);
        }
        if mail.language.is_some() || !self.languages().has_several() {
            return Ok(self.language_named(mail.language.as_deref()));
        }
        let Some(id) = mail.user_id else { return self.language_at(tx, mail.to().key()).await };
        let row: Row = tx.optional(sql!("SELECT language FROM users WHERE id = $1", id)).await?;
        Ok(self.language_named(row.and_then(|(tag,)| tag).as_deref()))
    }

    /// That of the account which has this address, or may yet return to it.
    pub(crate) async fn language_at(&self, tx: &mut Tx, email_key: &str) -> Result<Language> {
        let row: Row = tx
            .optional(sql!(
                "SELECT language FROM users WHERE id IN (SELECT id FROM users WHERE email_key = $1
                     UNION SELECT user_id FROM email_changes WHERE old_email_key = $1 AND expires_at > $2)
                 LIMIT 1",
                email_key,
                self.now(),
            ))
            .await?;
        Ok(self.language_named(row.and_then(|(tag,)| tag).as_deref()))
    }
}
