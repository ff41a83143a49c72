//! The browsers that have logged in to an account. Each has guesses of its own, so that nobody
//! else's can lock the owner out.

use std::time::Duration;

use crate::base::clock::DAY;
use crate::base::token::Digest;
use crate::db::{Read, Tx};
use crate::limits::Limit;
use crate::{Accounts, Client, Result, User, sql};

/// How long a browser counts as one that has logged in before.
pub const KNOWN_BROWSER_LIFETIME: Duration = DAY.saturating_mul(365);

/// What a known browser's guesses are counted under.
pub(crate) fn of_browser(user_id: i64, browser: &Digest) -> String {
    format!("{user_id} {:x?}", browser.0)
}

impl Accounts {
    pub(crate) async fn know_browser(
        &self,
        tx: &mut Tx,
        user_id: i64,
        browser: &Digest,
    ) -> Result<()> {
        tx.execute(sql!(
            "INSERT INTO known_browsers (user_id, browser, expires_at) VALUES ($1, $2, $3)
             ON CONFLICT (user_id, browser) DO UPDATE SET expires_at = $3",
            user_id,
            browser,
            self.now() + KNOWN_BROWSER_LIFETIME,
        ))
        .await
        .map(drop)
    }

    /// The account with this address, if this browser has logged in to it before.
    pub(crate) async fn known_to(&self, email_key: &str, client: &Client) -> Result<Option<i64>> {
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
        let limits = self.features().iter().flat_map(|feature| feature.guess_limits());
        self.forget_guesses_under(tx, user, &limits.copied().collect::<Vec<Limit>>()).await
    }

    pub(crate) async fn forget_guesses_under(
        &self,
        tx: &mut Tx,
        user: &User,
        limits: &[Limit],
    ) -> Result<()> {
        let browsers: Vec<(Digest,)> =
            tx.all(sql!("SELECT browser FROM known_browsers WHERE user_id = $1", user.id)).await?;
        let mut subjects: Vec<String> = vec![user.id.to_string(), user.email_key.clone()];
        subjects.extend(browsers.iter().map(|(browser,)| of_browser(user.id, browser)));
        subjects.extend(self.features().iter().flat_map(|feature| feature.guess_subjects(user)));
        self.lift(tx, limits, &subjects).await
    }
}
