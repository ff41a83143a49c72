//! How guesses at an account's password and second step are counted, so that they are few in all
//! and yet nobody else's can lock the owner out.

use crate::db::{Read, Tx};
use crate::limits::{Guess, Limit};
use crate::log_in::Method;
use crate::token::Digest;
use crate::{Accounts, Client, Result, User, sql};

/// The counts of an account's second steps. Whoever has only the password must not use up the
/// guesses of the owner, who can come by mail or from a browser that has logged in before.
const AFTER_PASSWORD: &str = "password";
const AFTER_MAIL: &str = "mail";

fn of_browser(user_id: i64, browser: &Digest) -> String {
    format!("{user_id} {:x?}", browser.0)
}

impl Accounts {
    pub(crate) async fn guess_password(&self, email_key: &str, client: &Client) -> Result<Guess> {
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

    pub(crate) async fn guess_second_step(
        &self,
        user_id: i64,
        email_key: &str,
        first_factor: Method,
        client: &Client,
    ) -> Result<Guess> {
        let way = if first_factor == Method::Password { AFTER_PASSWORD } else { AFTER_MAIL };
        if self.known_to(email_key, client).await?.is_some() {
            let (own, all) = (of_browser(user_id, &client.browser.digest()), user_id.to_string());
            let limits = [
                (Limit::SECOND_STEPS_PER_ACCOUNT, own.as_str()),
                (Limit::SECOND_STEPS_PER_DAY, &own),
                (Limit::SECOND_STEPS_OF_KNOWN_BROWSERS, &all),
                (Limit::DAILY_SECOND_STEPS_OF_KNOWN_BROWSERS, &all),
            ];
            match self.try_guess(&limits).await? {
                Ok(guess) => return Ok(guess),
                // Other browsers have used up what they share, which must not close the way by mail.
                Err((2.., _)) if way == AFTER_MAIL => {}
                Err((index, wait)) => return Err(limits[index].0.refusal(wait)),
            }
        }
        let subject = format!("{way} {user_id}");
        self.guess(&[
            (Limit::SECOND_STEPS_PER_ACCOUNT, &subject),
            (Limit::SECOND_STEPS_PER_DAY, &subject),
        ])
        .await
    }

    /// The account with this address, if this browser has logged in to it before.
    async fn known_to(&self, email_key: &str, client: &Client) -> Result<Option<i64>> {
        if !self.config.rate_limits {
            return Ok(None);
        }
        let known: Option<(i64,)> = self
            .db
            .optional(sql!(
                "SELECT u.id FROM known_browsers k JOIN users u ON u.id = k.user_id
                 WHERE u.email_key = $1 AND k.browser = $2 AND k.expires_at > $3",
                email_key,
                client.browser.digest(),
                self.now(),
            ))
            .await?;
        Ok(known.map(|(id,)| id))
    }

    /// Whoever was guessing has been shut out, and the owner must not pay for their guesses.
    pub(crate) async fn forget_guesses(&self, tx: &mut Tx, user: &User) -> Result<()> {
        let browsers: Vec<(Digest,)> =
            tx.all(sql!("SELECT browser FROM known_browsers WHERE user_id = $1", user.id)).await?;
        let subjects: Vec<String> = browsers
            .iter()
            .map(|(browser,)| of_browser(user.id, browser))
            .chain([AFTER_PASSWORD, AFTER_MAIL].map(|way| format!("{way} {}", user.id)))
            .chain([user.id.to_string(), user.email_key.clone()])
            .collect();
        let limits = [
            Limit::PASSWORDS_PER_ACCOUNT,
            Limit::PASSWORDS_OF_KNOWN_BROWSERS,
            Limit::SECOND_STEPS_PER_ACCOUNT,
            Limit::SECOND_STEPS_PER_DAY,
            Limit::SECOND_STEPS_OF_KNOWN_BROWSERS,
            Limit::DAILY_SECOND_STEPS_OF_KNOWN_BROWSERS,
            Limit::SECOND_STEPS_BEFORE_A_WARNING,
            Limit::WARNINGS_PER_ACCOUNT,
        ];
        self.lift(tx, &limits, &subjects).await
    }
}
