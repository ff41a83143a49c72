//! Migrates under a lock, but starts without one when nothing is pending.

use std::time::Duration;

use sqlx::{Connection as _, Executor, PgConnection};

use super::servers::Connection;
use crate::db::migrations::{Planner, Survey, apply};
use crate::db::query::decode;
use crate::{Error, Result};

/// For finding out what is pending. A migration itself may take as long as it needs.
const PATIENCE: Duration = Duration::from_secs(10);

const NAMES: &str = "
    SELECT c.relname::text, coalesce(t.relname, c.relname)::text
    FROM pg_class c LEFT JOIN pg_index i ON i.indexrelid = c.oid LEFT JOIN pg_class t ON t.oid = i.indrelid
    WHERE c.relnamespace = to_regnamespace(quote_ident(current_schema()))";

/// Returns whether anything was pending.
pub(super) async fn run(
    Connection { mut raw, is_pooled, .. }: Connection,
    planner: &Planner,
) -> Result<bool> {
    let look = async {
        // One snapshot, or a server that is migrating could seem to have tables of its own.
        let mut tx = raw.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ").await?;
        let survey = survey(&mut tx, planner).await?;
        tx.commit().await?;
        planner.must_migrate(survey)
    };
    let is_pending = tokio::time::timeout(PATIENCE, look).await;
    let is_pending = is_pending.map_err(|_| Error::internal("PostgreSQL did not answer"))??;
    if is_pending && is_pooled {
        // A session's lock would stay behind on a connection of the pooler's.
        let mut tx = raw.begin().await?;
        lock_until_commit(&mut tx).await?;
        apply::<PgConnection>(&mut tx, planner.migrator()).await?;
        tx.commit().await?;
    } else if is_pending {
        raw.execute("SELECT pg_advisory_lock(hashtext('migrate ' || current_schema()))").await?;
        apply(&mut raw, planner.migrator()).await?;
    }
    raw.close().await?;
    Ok(is_pending)
}

pub async fn lock_until_commit(tx: &mut PgConnection) -> Result<()> {
    tx.execute("SELECT pg_advisory_xact_lock(hashtext('migrate ' || current_schema()))").await?;
    Ok(())
}

pub(in crate::db) async fn survey(tx: &mut PgConnection, planner: &Planner) -> Result<Survey> {
    let names = decode(tx.fetch_all(NAMES).await?)?;
    let has_table = sqlx::query_scalar("SELECT to_regclass($1) IS NOT NULL").bind(planner.table());
    let mut applied = Vec::new();
    if has_table.persistent(false).fetch_one(&mut *tx).await? {
        applied = decode(tx.fetch_all(planner.select_applied()).await?)?;
    }
    Ok(Survey { names, applied })
}
