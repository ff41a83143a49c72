//! SQLite and PostgreSQL behind one type. Every difference between them is in this module.
//!
//! A query is written once, with [`sql!`](crate::sql), and run on a [`Db`] or in a [`Tx`].

mod query;
mod read;
mod schema;
mod sqlite;
mod sqlite_writer;
mod transaction;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use query::padded;
pub use query::{Param, Query, Row, placeholders};
pub use read::Read;
pub use schema::{Column, ColumnKind};
use sqlx::migrate::MigrateError;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgPool};
use tokio::sync::Notify;
pub use transaction::Tx;

use crate::{Error, Result, sql};

const POSTGRES_CONNECTIONS: u32 = 16;
/// How long a request waits for PostgreSQL before the visitor is told to try again.
const POSTGRES_PATIENCE: Duration = Duration::from_secs(3);
const PING_AFTER_IDLE: Duration = Duration::from_millis(500);

/// Where the database is. It does not print, as it may hold a password.
#[derive(Clone)]
pub enum DatabaseUrl {
    Sqlite(PathBuf),
    Postgres(Box<PgConnectOptions>),
}

impl FromStr for DatabaseUrl {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        const EXPECTED: &str = "expected sqlite://PATH or postgres://USER:PASSWORD@HOST/DATABASE";
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => sqlite::path_of(url).map(Self::Sqlite),
            Some("postgres" | "postgresql") => match url.parse() {
                Ok(options) => Ok(Self::Postgres(Box::new(options))),
                Err(error) => Err(format!("{EXPECTED} ({error})")),
            },
            _ => Err(EXPECTED.to_owned()),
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
    Sqlite(sqlite::Sqlite),
    Postgres(PgPool),
}

impl Db {
    /// Connects, creating a SQLite file if need be, and applies any missing migrations.
    pub async fn open(url: &DatabaseUrl) -> Result<Self> {
        let pools = match url {
            DatabaseUrl::Sqlite(path) => Pools::Sqlite(sqlite::Sqlite::open(path).await?),
            DatabaseUrl::Postgres(options) => Pools::Postgres(open_postgres(options).await?),
        };
        Ok(Self(Arc::new(Shared { pools, mail_queued: Notify::new() })))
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
            Pools::Postgres(pool) => Ok(query.on_postgres()?.execute(pool).await?.rows_affected()),
        }
    }

    /// Fails unless the application's tables can be read.
    pub async fn check(&self) -> Result<()> {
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
            Pools::Postgres(pool) => query::decode(query.on_postgres()?.fetch_all(pool).await?),
        }
    }
}

async fn open_postgres(options: &PgConnectOptions) -> Result<PgPool> {
    let options = options.clone().disable_statement_logging();
    // A pool would report a refused connection as a time-out; this names the cause.
    let mut connection = tokio::time::timeout(POSTGRES_PATIENCE * 3, options.connect())
        .await
        .map_err(|_| Error::internal("PostgreSQL did not answer"))??;
    sqlx::migrate!("../migrations/postgres").run(&mut connection).await.map_err(migration_error)?;
    connection.close().await?;
    Ok(PgPoolOptions::new()
        .max_connections(POSTGRES_CONNECTIONS)
        .acquire_timeout(POSTGRES_PATIENCE)
        .test_before_acquire(false)
        .before_acquire(|connection, state| {
            Box::pin(async move {
                if state.idle_for > PING_AFTER_IDLE {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
        .connect_lazy_with(options))
}

fn migration_error(error: MigrateError) -> Error {
    match error {
        MigrateError::VersionMissing(version) => Error::Internal(format!(
            "the database has migration {version}, so a newer version of this program wrote it"
        )),
        error => Error::internal(error),
    }
}

pub(crate) fn is_outage(error: &sqlx::Error) -> bool {
    use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Tls};
    match error {
        Io(_) | Tls(_) | PoolTimedOut | PoolClosed => true,
        // PostgreSQL's classes for lost connections, exhaustion and shutdown, and SQLite's "busy".
        Database(error) => error.code().is_some_and(|code| {
            code == "5" || (code.len() == 5 && matches!(&code[..2], "08" | "53" | "57"))
        }),
        _ => false,
    }
}
