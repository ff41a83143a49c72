//! Logging in with a password.

mod choose;
mod common;
mod formats;
mod hasher;
mod scheme;

pub(crate) use hasher::Hasher;
pub(crate) use scheme::Scheme;
use unicode_normalization::UnicodeNormalization;

use crate::activity::Event;
use crate::log_in::{Entry, Method, Proof};
use crate::service::offered;
use crate::user::HashedPassword;
use crate::{Accounts, Client, Error, Result, User, sql, user};

fn normalise(password: &str) -> String {
    password.nfc().collect()
}

impl Accounts {
    pub async fn log_in_with_password(
        &self,
        email: &str,
        password: &str,
        remember: bool,
        client: &Client,
    ) -> Result<Entry> {
        offered(self.config.mode.has_passwords())?;
        let email = match self.address(email).await {
            Err(Error::Invalid(_)) => return Err(Error::InvalidCredentials),
            email => email?,
        };
        let guess = self.guess_password(email.key(), client).await?;

        let user = self
            .user_by_email(&email)
            .await?
            .filter(|user| user.disabled_at.is_none() && !user.is_unclaimed());
        let outcome = match self.verify(user.as_ref(), password).await {
            Ok(Some(hash)) => {
                self.enter_with_password(user.as_ref(), &hash, password, remember, client).await
            }
            Ok(None) => Err(Error::InvalidCredentials),
            Err(error) => Err(error),
        };
        if let Err(Error::InvalidCredentials) = outcome {
            self.record_failure(user.map(|user| user.id), Event::WrongPassword, client).await?;
        } else {
            self.forgive(guess).await?;
        }
        outcome
    }

    /// If `password` is the user's, returns the hash to keep: the stored one, or a better one.
    /// With no user or no password it does the same work, so the time taken tells nothing.
    async fn verify(&self, user: Option<&User>, password: &str) -> Result<Option<HashedPassword>> {
        let stored = user.and_then(|user| user.hashed_password.clone());
        let (typed, normal) = (password.to_owned(), normalise(password));
        self.hasher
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

    async fn enter_with_password(
        &self,
        checked: Option<&User>,
        hash: &HashedPassword,
        password: &str,
        remember: bool,
        client: &Client,
    ) -> Result<Entry> {
        let checked = checked.ok_or(Error::InvalidCredentials)?;
        let mut tx = self.db.begin().await?;
        let user = user::lock_enabled(&mut tx, checked.id)
            .await?
            .filter(|user| user.email == checked.email);
        let user = user.ok_or(Error::InvalidCredentials)?;
        if user.hashed_password != checked.hashed_password {
            // It changed during the check: by a new password, or by a parallel log-in's upgrade.
            drop(tx);
            let hash =
                self.verify(Some(&user), password).await?.ok_or(Error::InvalidCredentials)?;
            return Box::pin(self.enter_with_password(
                Some(&user),
                &hash,
                password,
                remember,
                client,
            ))
            .await;
        }
        if user.hashed_password.as_ref() != Some(hash) {
            tx.execute(sql!("UPDATE users SET hashed_password = $2 WHERE id = $1", user.id, hash))
                .await?;
        }
        self.enter(tx, &user, Proof::new(Method::Password, remember), client).await
    }
}
