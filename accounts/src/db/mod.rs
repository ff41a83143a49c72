//! SQLite and PostgreSQL behind one type. Every difference between them is in this module.
//!
//! A query is written once, with [`sql!`](crate::sql), and run on a [`Db`] or in a [`Tx`].
#![cfg(feature = "server")]

mod copy;
mod deferred;
mod old_spellings;
mod postgres;
mod query;
mod read;
mod renumbered;
mod schema;
mod sqlite;
mod sqlite_direct;
mod sqlite_haste;
mod sqlite_writer;
mod text;
mod transaction;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

pub use copy::{Copied, copy_to_postgres};
pub use postgres::PostgresUrl;
pub(crate) use query::padded;
pub use query::{Param, Query, Row, placeholders};
pub use read::Read;
pub use schema::{Column, ColumnKind};
pub(crate) use sqlite_direct::{Columns, FromColumns};
use sqlx::migrate::MigrateError;
use tokio::sync::Notify;
pub use transaction::Tx;

use crate::base::token::Digest;
use crate::{Error, Result, sql};

/// Where the database is. It does not print, as it may hold a password.
#[derive(Clone)]
pub enum DatabaseUrl {
    Sqlite(PathBuf),
    Postgres(Box<PostgresUrl>),
}

impl FromStr for DatabaseUrl {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        const EXPECTED: &str = "expected sqlite://PATH or postgres://USER:PASSWORD@HOST/DATABASE";
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => sqlite::path_of(url).map(Self::Sqlite),
            Some("postgres" | "postgresql") => url.parse().map(Box::new).map(Self::Postgres),
            _ => Err(EXPECTED.to_owned()),
        }
    }
}

impl DatabaseUrl {
    /// What the operator should know of the database, once it has been migrated.
    pub async fn warnings(&self) -> Vec<String> {
        match self {
            Self::Sqlite(_) => Vec::new(),
            Self::Postgres(url) => url.warnings().await,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Db(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    pools: Pools,
    /// Rung after a commit that queued mail.
    mail_queued: Notify,
}

#[derive(Debug)]
enum Pools {
    Sqlite(Box<sqlite::Sqlite>),
    Postgres(postgres::Pool),
}

impl Db {
    /// Connects, creating a SQLite file if need be, and applies any missing migrations.
    pub async fn open(url: &DatabaseUrl) -> Result<Self> {
        let (pools, has_migrated) = match url {
            DatabaseUrl::Sqlite(path) => {
                let (sqlite, has_migrated) = sqlite::Sqlite::open(path).await?;
                (Pools::Sqlite(Box::new(sqlite)), has_migrated)
            }
            DatabaseUrl::Postgres(url) => {
                let (pool, has_migrated) = postgres::open(url).await?;
                (Pools::Postgres(pool), has_migrated)
            }
        };
        let db = Self(Arc::new(Shared { pools, mail_queued: Notify::new() }));
        if has_migrated {
            old_spellings::update_keys(&db).await?;
        }
        Ok(db)
    }

    pub async fn begin(&self) -> Result<Tx> {
        Tx::begin(self).await
    }

    /// Runs one writing statement as a transaction of its own, and counts the rows it touched.
    pub async fn execute(&self, query: Query<'_>) -> Result<u64> {
        match &self.0.pools {
            Pools::Sqlite(_) => {
                let mut tx = self.begin().await?;
                let rows = tx.execute(query).await?;
                tx.commit().await.map(|()| rows)
            }
            Pools::Postgres(pool) => Ok(pool.run(query).await?.1),
        }
    }

    /// The rows that `select`, which ends with the name of a unique column, has for these values of it.
    pub(crate) async fn find_each<T: Row + FromColumns>(
        &self,
        select: &str,
        keys: &[&Digest],
    ) -> Result<Vec<T>> {
        if let Pools::Sqlite(sqlite) = &self.0.pools
            && let Some(found) = sqlite.direct.find(select, keys.iter().map(|key| &*key.0))
        {
            return Ok(found);
        }
        let keys = padded(keys.iter().copied());
        let marks = placeholders(1, keys.len());
        let statement = match self.0.pools {
            Pools::Sqlite(_) => format!("{select} IN ({marks})"),
            // Given a list, it would read the whole of a table of a few thousand rows.
            Pools::Postgres(_) => format!(
                "SELECT found.* FROM (SELECT DISTINCT * FROM (VALUES ({})) list) keys (key),
                     LATERAL ({select} = keys.key LIMIT 1) found",
                marks.replace(',', "),(")
            ),
        };
        self.all(Query::assembled(statement, &keys)).await
    }

    /// Fails unless the application's tables can be read, on a server that takes writes.
    pub async fn check(&self) -> Result<()> {
        if let Pools::Postgres(pool) = &self.0.pools {
            pool.check_writable().await?;
        }
        self.exists(sql!("SELECT 1 FROM users LIMIT 1")).await.map(drop)
    }

    /// Writes a consistent copy of a SQLite database to a new file, while it is in use.
    pub async fn back_up(&self, to: &Path) -> Result<()> {
        match &self.0.pools {
            Pools::Sqlite(sqlite) => sqlite.back_up(to).await,
            Pools::Postgres(_) => Err(Error::refused(
                "Only SQLite is backed up this way. Use pg_dump for PostgreSQL.",
            )),
        }
    }

    pub async fn close(&self) {
        match &self.0.pools {
            Pools::Sqlite(sqlite) => sqlite.close().await,
            Pools::Postgres(pool) => pool.close().await,
        }
    }

    pub(crate) async fn mail_queued(&self) {
        self.0.mail_queued.notified().await;
    }
}

impl Read for &Db {
    async fn all<T: Row>(self, query: Query<'_>) -> Result<Vec<T>> {
        match &self.0.pools {
            Pools::Sqlite(sqlite) => {
                query::decode(query.on_sqlite()?.fetch_all(&sqlite.readers).await?)
            }
            Pools::Postgres(pool) => query::decode(pool.run(query).await?.0),
        }
    }
}

fn migration_error(error: MigrateError) -> Error {
    match error {
        MigrateError::VersionMissing(version) => Error::Internal(format!(
            "the database has migration {version}, so a newer version of this program wrote it"
        )),
        error => Error::internal(error),
    }
}
