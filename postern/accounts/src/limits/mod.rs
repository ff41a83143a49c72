//! Rate limits, counted in the database so that all machines share them.
#![cfg(feature = "server")]

use std::time::Duration;

use crate::base::clock::MINUTE;
use crate::base::count::count;
use crate::db::{Param, Query, Read, Tx, padded, placeholders};
use crate::{Accounts, Client, Error, Result, Time, sql};

/// A subject is counted in one of this many rows, so a limit's table space has a ceiling and names
/// nobody. The row is chosen by a keyed digest, so nobody can aim at another's.
const SLOTS: u32 = 1 << 22;

/// At most `max` hits in a window that opens with the first. Each feature adds its own.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    name: &'static str,
    max: i64,
    window: Duration,
}

impl Limit {
    pub const LOGIN_MAIL_PER_ADDRESS: Self = Self::new("login-mail", 5, 10);
    pub const NOTICES_OF_ONE_KIND: Self = Self::new("notices", 5, 10);
    pub const LOGINS_PER_ACCOUNT_AND_CLIENT: Self = Self::new("logins", 200, 10);
    pub const SESSIONS_PER_ACCOUNT: Self = Self::new("account-sessions", 500, 10);
    pub const CLEAN_STARTS_PER_ACCOUNT_AND_CLIENT: Self = Self::new("clean-starts", 5, 10);
    pub const MAIL_PER_CLIENT: Self = Self::new("client-mail", 100, 10);
    pub const GUESSES_PER_CLIENT: Self = Self::new("client-guesses", 100, 10);
    pub const SESSIONS_PER_CLIENT: Self = Self::new("client-sessions", 2_000, 10);

    /// `name` keeps its counts apart from other limits', and is shown in the metrics.
    pub const fn new(name: &'static str, max: i64, minutes: u32) -> Self {
        Self { name, max, window: MINUTE.saturating_mul(minutes) }
    }

    pub(crate) fn refusal(self, wait: Duration) -> Error {
        count!(1, "rate_limited_total", "limit" => self.name);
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
        self.try_guess(limits).await?.map_err(|(index, wait)| limits[index].0.refusal(wait))
    }

    /// If a limit refuses, nothing is counted, and this says which it was and for how long.
    pub(crate) async fn try_guess(
        &self,
        limits: &[(Limit, &str)],
    ) -> Result<Result<Guess, (usize, Duration)>> {
        if !self.config.rate_limits {
            return Ok(Ok(Guess(Vec::new())));
        }
        let mut tx = self.db.begin().await?;
        for (index, &(limit, subject)) in limits.iter().enumerate() {
            if let Some(wait) = self.hit(&mut tx, limit, subject).await? {
                return Ok(Err((index, wait)));
            }
        }
        tx.commit().await?;
        Ok(Ok(Guess(limits.iter().map(|&(limit, subject)| (limit, self.slot(subject))).collect())))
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

    /// Forgets what each of `subjects` has spent of each of `limits`.
    pub(crate) async fn lift(
        &self,
        tx: &mut Tx,
        limits: &[Limit],
        subjects: &[String],
    ) -> Result<()> {
        let slots: Vec<i64> = subjects.iter().map(|subject| self.slot(subject)).collect();
        let (names, slots) = (padded(limits.iter().map(|limit| &limit.name)), padded(slots.iter()));
        let (these_names, these_slots) =
            (placeholders(1, names.len()), placeholders(names.len() + 1, slots.len()));
        // A row that is locked is being counted at this moment. Waiting for it could deadlock.
        let held = tx.skipping_locked(
            &format!("SELECT name, slot FROM rate_limits WHERE name IN ({these_names}) AND slot IN ({these_slots})"),
        );
        let values: Vec<&dyn Param> = [names, slots].concat();
        let statement = format!("DELETE FROM rate_limits WHERE (name, slot) IN ({held})");
        tx.execute(Query::assembled(statement, &values)).await.map(drop)
    }

    fn slot(&self, subject: &str) -> i64 {
        let digest = self.config.keys.digest("limit", subject.as_bytes());
        i64::from(u32::from_le_bytes(digest.prefix()) % SLOTS)
    }
}
