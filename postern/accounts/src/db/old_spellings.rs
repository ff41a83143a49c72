//! The part of a migration that SQL cannot do.
//!
//! Accounts stored under a spelling such as `ｍｉｒａ@example.com`, which is read as the plain one.
//!
//! Each takes the plain spelling's key. If another account has that, it keeps its own, and opens
//! for those who type it as it is stored.

use super::{Db, Query, Read};
use crate::{EmailAddress, Result, sql};

/// Mail still goes to the spelling that is stored, which is the one that was proven.
pub(super) async fn update_keys(db: &Db) -> Result<()> {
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
        // As `users::remove_unclaimed` does, which this folder may not call.
        tx.execute(sql!(
            "DELETE FROM users WHERE email_key = $1
                 AND confirmed_at IS NULL AND established = FALSE AND disabled_at IS NULL",
            new
        ))
        .await?;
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
