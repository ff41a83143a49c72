//! An application that once numbered its migrations below 0100 has had 100 added to each, to make
//! room for the account system's. Its database knows them by their old numbers.

use sqlx::migrate::{Migrate, Migrator};
use sqlx::{AssertSqlSafe, Executor};

use super::migration_error;
use crate::Result;

const TABLE: &str = "_sqlx_migrations";
/// The application's migrations are numbered from here.
pub(super) const FIRST_OF_THE_APPLICATION: i64 = 100;
const SHIFT: i64 = FIRST_OF_THE_APPLICATION;

pub(super) async fn recognise<C: Migrate>(connection: &mut C, migrator: &Migrator) -> Result<()>
where
    for<'c> &'c mut C: Executor<'c>,
{
    connection.ensure_migrations_table(TABLE).await.map_err(migration_error)?;
    let applied = connection.list_applied_migrations(TABLE).await.map_err(migration_error)?;
    // From the last, so that each new number is free.
    for old in applied.iter().rev() {
        let is_at = |version: i64| {
            migrator.iter().any(|new| new.version == version && new.checksum == old.checksum)
        };
        if !is_at(old.version) && is_at(old.version + SHIFT) {
            let statement = format!(
                "UPDATE {TABLE} SET version = version + {SHIFT} WHERE version = {}",
                old.version
            );
            connection.execute(AssertSqlSafe(statement)).await?;
        }
    }
    Ok(())
}
