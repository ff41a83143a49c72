//! Making and checking password hashes, for registration, log-in, the settings and the import.
#![cfg(feature = "server")]

mod common;
mod formats;
mod hasher;
mod scheme;

pub(crate) use hasher::Hasher;
use languages::Language;
pub(crate) use scheme::Scheme;
use unicode_normalization::UnicodeNormalization;

use crate::rules::{FieldError, check_password};
use crate::users::HashedPassword;
use crate::{Accounts, Error, Result, User};

pub(crate) fn normalise(password: &str) -> String {
    password.nfc().collect()
}

impl Accounts {
    /// Checks the rules and hashes. `other_error` is reported along with the password's own, so
    /// that a form shows all its faults at once.
    pub(crate) async fn hash_new_password(
        &self,
        password: &str,
        email: &str,
        other_error: Option<(&'static str, String)>,
    ) -> Result<HashedPassword> {
        let (password, email, config) =
            (normalise(password), normalise(email), self.config.clone());
        let language = Language::current();
        self.part::<Hasher>()
            .run(move |memory| {
                let check =
                    || check_password(&password, &email, &config.app_name, common::is_common);
                let own_error = language.speak(check).err();
                let errors = own_error
                    .map(|message| ("password", message.to_owned()))
                    .into_iter()
                    .chain(other_error);
                let errors: Vec<FieldError> =
                    errors.map(|(field, message)| FieldError::new(field, message)).collect();
                if errors.is_empty() {
                    scheme::hash(&password, memory)
                } else {
                    Err(Error::Invalid(errors))
                }
            })
            .await?
    }

    /// If `password` is the user's, returns the hash to keep: the stored one, or a better one.
    /// With no user or no password it does the same work, so the time taken tells nothing.
    pub(crate) async fn verify_password(
        &self,
        user: Option<&User>,
        password: &str,
    ) -> Result<Option<HashedPassword>> {
        let stored = user.and_then(|user| user.hashed_password.clone());
        let (typed, normal) = (password.to_owned(), normalise(password));
        self.part::<Hasher>()
            .run(move |memory| {
                let scheme = stored
                    .as_ref()
                    .and_then(|hash| Scheme::parse(&hash.0).ok())
                    .unwrap_or_else(Scheme::decoy);
                let matched = scheme.verify(&normal, memory);
                if matched && scheme.is_current() {
                    Ok(stored)
                } else if matched || (typed != normal && scheme.verify(&typed, memory)) {
                    // Imported hashes were made from the password as it was typed.
                    scheme::hash(&normal, memory).map(Some)
                } else {
                    Ok(None)
                }
            })
            .await?
    }
}
