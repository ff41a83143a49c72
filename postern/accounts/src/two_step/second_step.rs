//! The second step of a log-in, for accounts with an authenticator app.

use languages::t;

use super::recovery_codes;
use crate::base::event::Event;
use crate::base::token::{Digest, normalise_code};
use crate::db::Read;
use crate::limits::Limit;
use crate::logins::enter::{Entry, Proof};
use crate::logins::mailed_tokens;
use crate::{Accounts, Client, Error, Result, sql, users};

#[derive(sqlx::FromRow)]
struct Pending {
    token: Digest,
    user_id: i64,
    email_key: String,
    #[sqlx(flatten)]
    proof: Proof,
}

fn expired() -> Error {
    Error::refused(t!("That log-in has expired. Please log in again."))
}

impl Accounts {
    /// Whether this browser has just passed a first factor.
    pub async fn awaits_second_step(&self, client: &Client) -> Result<bool> {
        Ok(self.pending(client).await?.is_some())
    }

    /// Finishes the log-in with a code from the app, or a recovery code.
    pub async fn pass_second_step(&self, code: &str, client: &Client) -> Result<Entry> {
        let spent = self.config.keys.digest("second-step", normalise_code(code).as_bytes());
        let Some(pending) = self.pending(client).await? else {
            return self.repeat_entry(&spent, client).await?.ok_or_else(expired);
        };
        if code.trim().is_empty() {
            return Err(Error::field("code", t!("Code can't be blank.")));
        }
        let Pending { user_id, email_key, proof, .. } = &pending;
        let guess = self.guess_second_step(*user_id, email_key, proof.method, client).await;
        if matches!(guess, Err(Error::TooManyAttempts(_))) {
            self.warn_of_guesses(*user_id, client).await?;
        }
        let guess = guess?;

        let mut tx = self.db.begin().await?;
        let user = users::lock_enabled(&mut tx, pending.user_id).await?.ok_or_else(expired)?;
        if !mailed_tokens::spend(&mut tx, &pending.token).await? {
            drop(tx);
            return self.repeat_entry(&spent, client).await?.ok_or_else(expired);
        }
        if !self.spend_authenticator_code(&mut tx, user.id, code).await? {
            if !recovery_codes::spend(&mut tx, user.id, code).await? {
                // Rolling back keeps the log-in pending.
                drop(tx);
                self.record_failure(Some(user.id), Event::WrongSecondStep, client).await?;
                // Counted by itself, so that keeping just within each limit does not go unnoticed.
                let wrong = [(Limit::SECOND_STEPS_BEFORE_A_WARNING, &*user.id.to_string())];
                if self.try_guess(&wrong).await?.is_err() {
                    self.warn_of_guesses(user.id, client).await?;
                }
                return Err(Error::field(
                    "code",
                    t!("Code is invalid or it has already been used."),
                ));
            }
            self.record(&mut tx, &user, Event::RecoveryCodeUsed, None, Some(client)).await?;
        }
        let logged_in = self
            .start_login(
                tx,
                &user,
                Proof { spent: Some(spent), has_two_factors: true, ..pending.proof },
                client,
            )
            .await?;
        self.forgive(guess).await?;
        Ok(Entry::LoggedIn(logged_in))
    }

    /// Whoever is guessing has a first factor, which the owner needs to know.
    async fn warn_of_guesses(&self, user_id: i64, client: &Client) -> Result<()> {
        let mut tx = self.db.begin().await?;
        let user = users::lock_enabled(&mut tx, user_id).await?.ok_or_else(expired)?;
        if self.hit(&mut tx, Limit::WARNINGS_PER_ACCOUNT, &user.id.to_string()).await?.is_none() {
            self.record(&mut tx, &user, Event::SecondStepBlocked, None, Some(client)).await?;
            tx.commit().await?;
        }
        Ok(())
    }

    async fn pending(&self, client: &Client) -> Result<Option<Pending>> {
        self.db
            .optional(sql!(
                "SELECT t.*, u.email_key FROM users_tokens t JOIN users u ON u.id = t.user_id
                 WHERE t.browser = $1 AND t.context = 'two-step' AND t.expires_at > $2 ORDER BY t.id",
                client.browser.digest(), self.now(),
            ))
            .await
    }
}
