//! An application that once numbered its migrations below 0100 has had 100 added to each, to make
//! room for the account system's. Its database knows them by their old numbers.

use futures_util::future::BoxFuture;
use sqlx::migrate::{Migrate, MigrateError, Migrator};
use sqlx::{AssertSqlSafe, Executor};

use crate::{Error, Result};

const SHIFT: i64 = 100;

/// Gives such rows their new numbers, and runs what is pending. The caller holds the lock.
///
/// It is boxed because the compiler cannot otherwise prove to callers that it is `Send`.
pub(in crate::db) fn apply<'a, C: Migrate + Send>(
    connection: &'a mut C,
    migrator: &'a Migrator,
) -> BoxFuture<'a, Result<()>>
where
    for<'c> &'c mut C: Executor<'c>,
{
    Box::pin(async move {
        for schema in migrator.create_schemas.iter() {
            connection.create_schema_if_not_exists(schema).await.map_err(explain)?;
        }
        let table = &migrator.table_name;
        connection.ensure_migrations_table(table).await.map_err(explain)?;
        let applied = connection.list_applied_migrations(table).await.map_err(explain)?;
        // From the last, so that each new number is free.
        for old in applied.iter().rev() {
            let is_at = |version: i64| {
                migrator.iter().any(|new| new.version == version && new.checksum == old.checksum)
            };
            if !is_at(old.version) && is_at(old.version + SHIFT) {
                let statement = format!(
                    "UPDATE {table} SET version = version + {SHIFT} WHERE version = {}",
                    old.version
                );
                connection.execute(AssertSqlSafe(statement)).await?;
            }
        }
        migrator.run_direct(None, connection, false).await.map_err(explain)
    })
}

fn explain(error: MigrateError) -> Error {
    match error {
        MigrateError::VersionMissing(version) => Error::Internal(format!(
            "the database has migration {version}, so a newer version of this program wrote it"
        )),
        error => Error::internal(error),
    }
}
