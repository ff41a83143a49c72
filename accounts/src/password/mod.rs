//! Setting a password, and logging in with one.

mod common;
mod hasher;
mod scheme;

use std::time::Duration;

pub(crate) use hasher::Hasher;
pub(crate) use scheme::Scheme;
use unicode_normalization::UnicodeNormalization;

use crate::activity::Event;
use crate::limits::Limit;
use crate::log_in::{Entry, Method, Proof};
use crate::revoke::Revoke;
use crate::rules::{FieldError, check_confirmation, check_password};
use crate::service::offered;
use crate::user::HashedPassword;
use crate::{Accounts, Client, EmailAddress, Error, Result, Scope, Token, User, sql, user};

fn normalise(password: &str) -> String {
    password.nfc().collect()
}

impl Accounts {
    /// Saves a password and ends every other log-in. Returns this log-in's new token, and how long
    /// its cookie should last.
    pub async fn save_password(
        &self,
        scope: &Scope,
        password: &str,
        confirmation: &str,
        client: &Client,
    ) -> Result<(Token, Option<Duration>)> {
        offered(self.config.mode.has_passwords())?;
        let mismatch = check_confirmation(&normalise(password), &normalise(confirmation)).err();
        let mismatch = mismatch.map(|message| ("password_confirmation", message.to_owned()));
        let hashed = self.hash_new_password(password, &scope.user.email, mismatch).await?;
        self.count(Limit::CHANGES_PER_ACCOUNT, &scope.user.id.to_string()).await?;

        let (mut tx, user) = self.begin_as(scope).await?;
        tx.execute(sql!(
            "UPDATE users SET hashed_password = $2, updated_at = $3 WHERE id = $1",
            user.id,
            hashed,
            self.now()
        ))
        .await?;
        self.revoke(&mut tx, &user, Revoke::OtherLogins { keep: scope.login.id }).await?;
        let login = self.rotate_login(&mut tx, scope.login.id).await?;
        self.record(&mut tx, &user, Event::PasswordSaved, None, Some(client)).await?;
        tx.commit().await?;
        Ok(login)
    }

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
        self.hasher
            .run(move |memory| {
                let own_error =
                    check_password(&password, &email, &config.app_name, common::is_common).err();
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

    pub async fn log_in_with_password(
        &self,
        email: &str,
        password: &str,
        remember: bool,
        client: &Client,
    ) -> Result<Entry> {
        offered(self.config.mode.has_passwords())?;
        let email = EmailAddress::parse(email).map_err(|_| Error::InvalidCredentials)?;
        let guess = if self.config.rate_limits && self.is_known_browser(email.key(), client).await?
        {
            self.guess(&[(Limit::PASSWORDS_PER_ACCOUNT, &format!("known {}", email.key()))]).await?
        } else {
            let network = client.network();
            self.guess(&[
                (Limit::GUESSES_PER_CLIENT, &network),
                (Limit::PASSWORDS_PER_ACCOUNT, email.key()),
            ])
            .await?
        };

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
