//! Accounts stored under a spelling such as `ｍｉｒａ@example.com`, which is now read as the plain one.
//!
//! Each takes the plain spelling's key. If another account has that, it keeps its own, and opens
//! for those who type it as it is stored.

use crate::db::{Db, Query, Read};
use crate::{Accounts, EmailAddress, Result, sql, user};

impl Accounts {
    /// Reads an address that someone has typed to name an account.
    pub async fn address(&self, typed: &str) -> Result<EmailAddress> {
        let parsed = EmailAddress::parse(typed);
        if !typed.is_ascii()
            && let Ok(literal) = EmailAddress::parse_literally(typed)
            && !parsed.as_ref().is_ok_and(|parsed| parsed.key() == literal.key())
            && self.user_by_email(&literal).await?.is_some_and(|user| user.has_claim())
        {
            return Ok(literal);
        }
        parsed
    }
}

/// Mail still goes to the spelling that is stored, which is the one that was proven.
pub(crate) async fn update_keys(db: &Db) -> Result<()> {
    let mut tx = db.begin().await?;
    tx.allow_slow_statements().await?;
    let statement = format!(
        "SELECT id, email, email_key FROM users WHERE {} AND (confirmed_at IS NOT NULL OR established)
         UNION ALL SELECT user_id, old_email, old_email_key FROM email_changes WHERE {}",
        tx.is_not_ascii("email_key"),
        tx.is_not_ascii("old_email_key"),
    );
    let rows: Vec<(i64, String, String)> = tx.all(Query::assembled(statement, &[])).await?;
    for (user_id, email, old) in rows {
        let Some(plain) = EmailAddress::parse(&email).ok().filter(|plain| plain.key() != old)
        else {
            continue;
        };
        let new = plain.key();
        user::remove_unclaimed(&mut tx, new).await?;
        let is_anothers = tx
            .exists(sql!(
                "SELECT 1 FROM email_changes WHERE old_email_key = $1 AND user_id <> $2
                 UNION ALL SELECT 1 FROM users WHERE email_key = $1 AND id <> $2",
                new,
                user_id,
            ))
            .await?;
        if is_anothers {
            continue;
        }
        for (table, column) in [
            ("users", "email_key"),
            ("email_changes", "old_email_key"),
            ("login_requests", "email_key"),
            ("mail_queue", "email_key"),
        ] {
            let statement = format!("UPDATE {table} SET {column} = $2 WHERE {column} = $1");
            tx.execute(Query::assembled(statement, &[&old, &new])).await?;
        }
    }
    tx.commit().await
}
