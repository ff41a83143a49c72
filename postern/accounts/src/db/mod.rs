//! SQLite and PostgreSQL behind one type. Every difference between them is in this module.
//!
//! A query is written once, with [`sql!`](crate::sql), and run on a [`Db`] or in a [`Tx`]. An
//! application can also run sqlx's own queries, on the pool or within a `Tx`.
//!
//! Whatever calls sqlx's drivers returns a boxed future. An `async fn` is compiled again in each crate that
//! awaits it, and so would the drivers be, in the application's crates too.
#![cfg(feature = "server")]
#![cfg_attr(
    not(any(feature = "sqlite", feature = "postgres")),
    allow(unused, reason = "with no database, nothing runs a query")
)]

#[cfg(all(feature = "sqlite", feature = "postgres"))]
mod copy;
mod database;
mod migrations;
mod old_spellings;
#[cfg(feature = "postgres")]
mod postgres;
mod query;
mod read;
mod schema;
#[cfg(feature = "sqlite")]
mod sqlite;
mod text;
mod transaction;
mod writable;

use std::path::Path;
use std::sync::Arc;

#[cfg(all(feature = "sqlite", feature = "postgres"))]
pub use copy::{Copied, CopyReport, copy_database, copy_to_postgres, copy_to_postgres_with};
pub use database::{Database, DatabaseKind, DatabaseUrl};
use futures_util::future::BoxFuture;
use migrations::Planner;
pub use migrations::{Migrations, write_migrations, write_migrations_with};
#[cfg(feature = "postgres")]
pub use postgres::PostgresUrl;
use query::Rows;
pub(crate) use query::padded;
pub use query::{Param, Query, Row, placeholders};
pub use read::Read;
pub use schema::{Column, ColumnKind};
use tokio::sync::Notify;
pub use transaction::Tx;
pub use writable::Writable;

use crate::base::token::Digest;
use crate::{Result, sql};

/// What errors name, when the application has not said what its command is called.
const COMMAND: &str = "postern migrations";

#[derive(Clone, Debug)]
pub struct Db(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    pools: Pools,
    kind: DatabaseKind,
    /// The application made the pool, and so closes it.
    is_given: bool,
    /// Rung after a commit that queued mail.
    mail_queued: Notify,
}

#[derive(Debug)]
enum Pools {
    #[cfg(feature = "sqlite")]
    Sqlite(sqlite::Sqlite),
    #[cfg(feature = "postgres")]
    Postgres(postgres::Pool),
}

impl Db {
    /// Connects, creating a SQLite file if need be, and applies Postern's missing migrations.
    pub async fn open(url: &DatabaseUrl) -> Result<Self> {
        Self::open_with(url.clone().into(), None, COMMAND).await
    }

    /// Connects, and runs the application's `migrations`, among which Postern's have to be.
    ///
    /// Without them, a pool is only checked. A URL gets Postern's own applied, unless the
    /// application keeps sqlx migrations in that database. When the tables are behind, the error
    /// names `command`, which is to call [`write_migrations`]: `"shop migrations"`, for example.
    pub async fn open_with(
        database: Database,
        migrations: Option<Migrations>,
        command: &str,
    ) -> Result<Self> {
        let (kind, is_given) = (database.kind(), !matches!(database, Database::Url(_)));
        let planner = Planner::new(kind, migrations, is_given, command)?;
        let (pools, has_migrated) = Box::pin(Pools::open(database, &planner)).await?;
        let db = Self(Arc::new(Shared { pools, kind, is_given, mail_queued: Notify::new() }));
        if has_migrated {
            old_spellings::update_keys(&db).await?;
        }
        Ok(db)
    }

    pub fn kind(&self) -> DatabaseKind {
        self.0.kind
    }

    /// The pool, for the application's own queries. `None` on SQLite.
    #[cfg(feature = "postgres")]
    pub fn postgres_pool(&self) -> Option<&sqlx::PgPool> {
        match self.0.pools {
            #[cfg(feature = "sqlite")]
            Pools::Sqlite(_) => None,
            Pools::Postgres(ref pool) => Some(pool.sqlx()),
        }
    }

    /// The pool, for the application's own queries. `None` on PostgreSQL.
    ///
    /// SQLite has one writer at a time, so while you hold a [`Tx`], write through that.
    #[cfg(feature = "sqlite")]
    pub fn sqlite_pool(&self) -> Option<&sqlx::SqlitePool> {
        match self.0.pools {
            Pools::Sqlite(ref sqlite) => Some(&sqlite.for_application),
            #[cfg(feature = "postgres")]
            Pools::Postgres(_) => None,
        }
    }

    pub async fn begin(&self) -> Result<Tx> {
        Tx::begin(self).await
    }

    /// Runs one writing statement as a transaction of its own, and counts the rows it touched.
    pub async fn execute(&self, query: Query<'_>) -> Result<u64> {
        let mut tx = self.begin().await?;
        let rows = tx.execute(query).await?;
        tx.commit().await.map(|()| rows)
    }

    /// The rows that `select`, which ends with the name of a unique column, has for these values of it.
    pub(crate) async fn find_each<T: Row>(&self, select: &str, keys: &[&Digest]) -> Result<Vec<T>> {
        let keys = padded(keys.iter().copied());
        let marks = placeholders(1, keys.len());
        let statement = match self.kind() {
            DatabaseKind::Sqlite => format!("{select} IN ({marks})"),
            // Given a list, it would read the whole of a table of a few thousand rows.
            DatabaseKind::Postgres => format!(
                "SELECT found.* FROM (SELECT DISTINCT * FROM (VALUES ({})) list) keys (key),
                     LATERAL ({select} = keys.key LIMIT 1) found",
                marks.replace(',', "),(")
            ),
        };
        let query = Query::assembled(statement, &keys);
        match self.0.pools {
            #[cfg(feature = "sqlite")]
            Pools::Sqlite(ref sqlite) => {
                Rows::Sqlite(sqlite.look_up(query, keys.len()).await?).decode()
            }
            #[cfg(feature = "postgres")]
            Pools::Postgres(_) => self.all(query).await,
        }
    }

    fn read<'a>(&'a self, query: Query<'a>) -> BoxFuture<'a, Result<Rows>> {
        Box::pin(async move {
            match self.0.pools {
                #[cfg(feature = "sqlite")]
                Pools::Sqlite(ref sqlite) => {
                    Ok(Rows::Sqlite(query.on_sqlite()?.fetch_all(&sqlite.readers).await?))
                }
                #[cfg(feature = "postgres")]
                Pools::Postgres(ref pool) => pool.read(query).await.map(Rows::Postgres),
            }
        })
    }

    /// Fails unless the account tables can be read, on a server that takes writes.
    pub async fn check(&self) -> Result<()> {
        match self.0.pools {
            #[cfg(feature = "sqlite")]
            Pools::Sqlite(_) => {}
            #[cfg(feature = "postgres")]
            Pools::Postgres(ref pool) => pool.check_writable().await?,
        }
        self.exists(sql!("SELECT 1 FROM users LIMIT 1")).await.map(drop)
    }

    /// What the operator should know of the database.
    pub async fn warnings(&self) -> Vec<String> {
        match self.0.pools {
            #[cfg(feature = "sqlite")]
            Pools::Sqlite(_) => Vec::new(),
            #[cfg(feature = "postgres")]
            Pools::Postgres(ref pool) => pool.warnings().await,
        }
    }

    /// Writes a consistent copy of a SQLite database to a new file, while it is in use.
    #[cfg_attr(not(feature = "sqlite"), allow(unused_variables))]
    pub async fn back_up(&self, to: &Path) -> Result<()> {
        match self.0.pools {
            #[cfg(feature = "sqlite")]
            Pools::Sqlite(ref sqlite) => sqlite.back_up(to).await,
            #[cfg(feature = "postgres")]
            Pools::Postgres(_) => Err(crate::Error::refused(
                "Only SQLite is backed up this way. Use pg_dump for PostgreSQL.",
            )),
        }
    }

    /// Closes what Postern opened. A pool that the application gave stays open.
    pub async fn close(&self) {
        if self.0.is_given {
            return;
        }
        match self.0.pools {
            #[cfg(feature = "sqlite")]
            Pools::Sqlite(ref sqlite) => sqlite.close().await,
            #[cfg(feature = "postgres")]
            Pools::Postgres(ref pool) => pool.close().await,
        }
    }

    pub(crate) async fn mail_queued(&self) {
        self.0.mail_queued.notified().await;
    }
}

impl Pools {
    /// Also says whether any migration was applied.
    async fn open(database: Database, planner: &Planner) -> Result<(Self, bool)> {
        match database {
            #[cfg(feature = "sqlite")]
            Database::Url(DatabaseUrl::Sqlite(path)) => {
                sqlite::open(&path, planner).await.map(|(own, ran)| (Self::Sqlite(own), ran))
            }
            #[cfg(not(feature = "sqlite"))]
            Database::Url(DatabaseUrl::Sqlite(_)) => {
                Err(crate::Error::Refused(DatabaseKind::Sqlite.is_off()))
            }
            #[cfg(feature = "sqlite")]
            Database::Sqlite(pool) => {
                sqlite::adopt(pool, planner).await.map(|(given, ran)| (Self::Sqlite(given), ran))
            }
            #[cfg(feature = "postgres")]
            Database::Url(DatabaseUrl::Postgres(url)) => {
                postgres::open(&url, planner).await.map(|(own, ran)| (Self::Postgres(own), ran))
            }
            #[cfg(feature = "postgres")]
            Database::Postgres(pool) => postgres::adopt(pool, planner)
                .await
                .map(|(given, ran)| (Self::Postgres(given), ran)),
        }
    }
}

impl Read for &Db {
    async fn all<T: Row>(self, query: Query<'_>) -> Result<Vec<T>> {
        self.read(query).await?.decode()
    }
}
