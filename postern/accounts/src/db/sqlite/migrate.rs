//! Finds out what a SQLite database holds, and migrates it.

use sqlx::{Connection, Executor, SqliteConnection};

use crate::Result;
use crate::db::migrations::{self, Planner, Survey};
use crate::db::query::decode;

pub async fn is_needed(connection: &mut SqliteConnection, planner: &Planner) -> Result<bool> {
    let mut tx = connection.begin().await?;
    let names = "SELECT lower(name), lower(tbl_name) FROM sqlite_schema WHERE type <> 'trigger'";
    let names: Vec<(String, String)> = decode(tx.fetch_all(names).await?)?;
    let mut applied = Vec::new();
    if names.iter().any(|(name, _)| name.eq_ignore_ascii_case(planner.table())) {
        applied = decode(tx.fetch_all(planner.select_applied()).await?)?;
    }
    tx.commit().await?;
    planner.must_migrate(Survey { names, applied })
}

/// The caller holds the lock.
pub async fn run(connection: &mut SqliteConnection, planner: &Planner) -> Result<()> {
    migrations::apply(connection, planner.migrator()).await
}
