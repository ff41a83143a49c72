//! Storage for what a browser carries from one page to the next. It never decides who is logged in.
//!
//! The id is stored as a digest and the data is sealed under the id, so a row is noise to anyone
//! without the cookie.

use crate::base::clock::HOUR;
use crate::base::token::Digest;
use crate::db::Read;
use crate::{Accounts, Result, Time, sql};

const SEAL: &str = "browser-session";

impl Accounts {
    pub async fn create_browser_session(&self, id: &[u8], data: &[u8]) -> Result<()> {
        let sealed = self.config.keys.seal(SEAL, id, data);
        self.db
            .execute(sql!(
                "INSERT INTO browser_sessions (id, data, expires_at) VALUES ($1, $2, $3)",
                Digest::of(id),
                sealed,
                self.browser_session_ends()
            ))
            .await?;
        Ok(())
    }

    /// Only ever updates, so that a slow request cannot bring back a session that has ended.
    pub async fn update_browser_session(&self, id: &[u8], data: &[u8]) -> Result<()> {
        let sealed = self.config.keys.seal(SEAL, id, data);
        self.db
            .execute(sql!(
                "UPDATE browser_sessions SET data = $2, expires_at = $3 WHERE id = $1",
                Digest::of(id),
                sealed,
                self.browser_session_ends()
            ))
            .await?;
        Ok(())
    }

    pub async fn browser_session(&self, id: &[u8]) -> Result<Option<Vec<u8>>> {
        let row: Option<(Vec<u8>,)> = self
            .db
            .optional(sql!(
                "SELECT data FROM browser_sessions WHERE id = $1 AND expires_at > $2",
                Digest::of(id),
                self.now()
            ))
            .await?;
        Ok(row.and_then(|(sealed,)| self.config.keys.open(SEAL, id, &sealed)))
    }

    pub async fn delete_browser_session(&self, id: &[u8]) -> Result<()> {
        self.db.execute(sql!("DELETE FROM browser_sessions WHERE id = $1", Digest::of(id))).await?;
        Ok(())
    }

    /// Long enough for a return path to outlast a mailed link and a second step.
    fn browser_session_ends(&self) -> Time {
        self.now() + self.config.link_lifetime + HOUR
    }
}
