//! Logging in with a password.

use crate::base::event::Event;
use crate::limits::{Guess, Limit};
use crate::logins::enter::{Entry, Method, Proof};
use crate::logins::known_browsers::of_browser;
use crate::service::offered;
use crate::users::HashedPassword;
use crate::{Accounts, Client, Error, Result, User, sql, users};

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
        let outcome = match self.verify_password(user.as_ref(), password).await {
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

    async fn guess_password(&self, email_key: &str, client: &Client) -> Result<Guess> {
        let Some(user_id) = self.known_to(email_key, client).await? else {
            let network = client.network();
            return self
                .guess(&[
                    (Limit::GUESSES_PER_CLIENT, &network),
                    (Limit::PASSWORDS_PER_ACCOUNT, email_key),
                ])
                .await;
        };
        self.guess(&[
            (Limit::PASSWORDS_PER_ACCOUNT, &of_browser(user_id, &client.browser.digest())),
            (Limit::PASSWORDS_OF_KNOWN_BROWSERS, &user_id.to_string()),
        ])
        .await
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
        let user = users::lock_enabled(&mut tx, checked.id)
            .await?
            .filter(|user| user.email == checked.email);
        let user = user.ok_or(Error::InvalidCredentials)?;
        if user.hashed_password != checked.hashed_password {
            // It changed during the check: by a new password, or by a parallel log-in's upgrade.
            drop(tx);
            let hash = self
                .verify_password(Some(&user), password)
                .await?
                .ok_or(Error::InvalidCredentials)?;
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
