//! Rate limits, counted in the database so that all machines share them.

use std::time::Duration;

use crate::clock::MINUTE;
use crate::db::{Read, Tx};
use crate::{Accounts, Client, Error, Result, Time, sql};

/// A subject is counted in one of this many rows, so a limit's table space has a ceiling and names
/// nobody. The row is chosen by a keyed digest, so nobody can aim at another's.
const SLOTS: u32 = 1 << 22;

/// At most `max` hits in a window that opens with the first.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    name: &'static str,
    max: i64,
    window: Duration,
}

impl Limit {
    pub const LOGIN_MAIL_PER_ADDRESS: Self = Self::new("login-mail", 5, 10);
    pub const CHANGE_MAIL_PER_ADDRESS: Self = Self::new("change-mail", 5, 10);
    pub const EMAIL_CHANGES_PER_ACCOUNT: Self = Self::new("email-changes", 20, 10);
    pub const NEW_PASSWORDS_PER_ACCOUNT: Self = Self::new("new-passwords", 30, 10);
    pub const PASSWORDS_PER_ACCOUNT: Self = Self::new("passwords", 10, 15);
    pub const SECOND_STEPS_PER_ACCOUNT: Self = Self::new("second-steps", 10, 15);
    pub const SECOND_STEPS_PER_DAY: Self = Self::new("daily-second-steps", 30, 24 * 60);
    pub const WARNINGS_PER_ACCOUNT: Self = Self::new("warnings", 1, 24 * 60);
    pub const MAIL_PER_CLIENT: Self = Self::new("client-mail", 100, 10);
    pub const GUESSES_PER_CLIENT: Self = Self::new("client-guesses", 100, 10);
    pub const SESSIONS_PER_CLIENT: Self = Self::new("client-sessions", 2_000, 10);

    pub const fn new(name: &'static str, max: i64, minutes: u32) -> Self {
        Self { name, max, window: MINUTE.saturating_mul(minutes) }
    }

    pub(crate) fn refusal(self, wait: Duration) -> Error {
        metrics::counter!("rate_limited_total", "limit" => self.name).increment(1);
        Error::TooManyAttempts(wait)
    }
}

/// Hits counted before a secret was checked, to be taken back if it was right.
#[must_use]
pub(crate) struct Guess(Vec<(Limit, i64)>);

impl Accounts {
    /// Counts one hit against `subject`, and refuses if that is one too many.
    pub async fn count(&self, limit: Limit, subject: &str) -> Result<()> {
        self.guess(&[(limit, subject)]).await.map(drop)
    }

    /// Counts a new browser session against the client's network.
    pub async fn count_new_session(&self, client: &Client) -> Result<()> {
        self.count(Limit::SESSIONS_PER_CLIENT, &client.network()).await
    }

    /// Counts a guess before it is checked, so that parallel guesses cannot outrun the count.
    pub(crate) async fn guess(&self, limits: &[(Limit, &str)]) -> Result<Guess> {
        if !self.config.rate_limits {
            return Ok(Guess(Vec::new()));
        }
        let mut tx = self.db.begin().await?;
        for &(limit, subject) in limits {
            if let Some(wait) = self.hit(&mut tx, limit, subject).await? {
                return Err(limit.refusal(wait));
            }
        }
        tx.commit().await?;
        Ok(Guess(limits.iter().map(|&(limit, subject)| (limit, self.slot(subject))).collect()))
    }

    pub(crate) async fn forgive(&self, guess: Guess) -> Result<()> {
        for (limit, slot) in guess.0 {
            self.db
                .execute(sql!(
                    "UPDATE rate_limits SET hits = hits - 1 WHERE name = $1 AND slot = $2 AND hits > 0",
                    limit.name, slot,
                ))
                .await?;
        }
        Ok(())
    }

    /// Counts one hit. If it is over the limit, returns the time until the window closes.
    pub(crate) async fn hit(
        &self,
        tx: &mut Tx,
        limit: Limit,
        subject: &str,
    ) -> Result<Option<Duration>> {
        if !self.config.rate_limits {
            return Ok(None);
        }
        let now = self.now();
        let (hits, closes): (i64, Time) = tx
            .one(sql!(
                "INSERT INTO rate_limits AS r (name, slot, hits, expires_at) VALUES ($1, $2, 1, $4)
                 ON CONFLICT (name, slot) DO UPDATE SET
                     hits = CASE WHEN r.expires_at > $3 THEN r.hits + 1 ELSE 1 END,
                     expires_at = CASE WHEN r.expires_at > $3 AND r.hits > 0 THEN r.expires_at ELSE $4 END
                 RETURNING hits, expires_at",
                limit.name, self.slot(subject), now, now + limit.window,
            ))
            .await?;
        Ok((hits > limit.max).then(|| now.until(closes)))
    }

    /// If this browser has logged in to the account before, a subject under which to count it
    /// apart, so that nobody else's guesses can lock it out.
    pub(crate) async fn known_browser(
        &self,
        email_key: &str,
        client: &Client,
    ) -> Result<Option<String>> {
        let is_known = self.config.rate_limits
            && self
                .db
                .exists(sql!(
                    "SELECT 1 FROM known_browsers k JOIN users u ON u.id = k.user_id
                     WHERE u.email_key = $1 AND k.browser = $2 AND k.expires_at > $3",
                    email_key,
                    client.browser.digest(),
                    self.now(),
                ))
                .await?;
        Ok(is_known.then(|| format!("{email_key} {}", client.browser.reveal())))
    }

    fn slot(&self, subject: &str) -> i64 {
        let digest = self.config.keys.digest("limit", subject.as_bytes());
        i64::from(u32::from_le_bytes(digest.prefix()) % SLOTS)
    }
}
