//! Removes what has expired. No secret relies on it: each is checked for expiry when it is used.

use crate::clock::HOUR;
use crate::db::Query;
use crate::{Accounts, Result, Time};

impl Accounts {
    /// Returns how many rows were removed.
    pub async fn sweep(&self) -> Result<u64> {
        let now = self.now();
        // A request outlasts its mail, which may be sent late, and "Send again" needs it after that.
        let requests_before = now - self.config.link_lifetime - HOUR;
        let mut removed = 0;
        for (table, key, before) in [
            ("users_tokens", "id", now),
            ("login_requests", "id", requests_before),
            ("known_browsers", "user_id, browser", now),
            ("email_changes", "id", now),
            ("events", "id", now),
            ("rate_limits", "name, slot", now),
            ("browser_sessions", "id", now),
        ] {
            removed += self.sweep_table(table, key, before).await?;
        }
        Ok(removed + self.drop_stale_mail().await?)
    }

    /// In batches, so that requests get their turn to write in between.
    async fn sweep_table(&self, table: &str, key: &str, before: Time) -> Result<u64> {
        const BATCH: u64 = 1000;
        let statement = format!(
            "DELETE FROM {table} WHERE expires_at <= $1
                 AND ({key}) IN (SELECT {key} FROM {table} WHERE expires_at <= $1 LIMIT {BATCH})"
        );
        let mut removed = 0;
        loop {
            let batch = self.db.execute(Query::assembled(statement.clone(), &[&before])).await?;
            removed += batch;
            if batch < BATCH {
                return Ok(removed);
            }
        }
    }
}
