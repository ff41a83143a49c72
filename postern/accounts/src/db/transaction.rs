use futures_util::future::BoxFuture;

#[cfg(feature = "postgres")]
use super::postgres::Lease;
use super::query::Rows;
#[cfg(feature = "sqlite")]
use super::sqlite::Turn;
use super::{DatabaseKind, Db, Pools, Query, Read, Row};
use crate::{Result, sql};

/// A writing transaction. Dropped without [`Tx::commit`], it rolls back.
pub struct Tx {
    db: Db,
    inner: Inner,
    queued_mail: bool,
}

enum Inner {
    #[cfg(feature = "sqlite")]
    Sqlite(Turn),
    #[cfg(feature = "postgres")]
    Postgres(Box<Lease>),
}

impl Tx {
    pub(super) fn begin(db: &Db) -> BoxFuture<'_, Result<Self>> {
        Box::pin(async move {
            let inner = match db.0.pools {
                #[cfg(feature = "sqlite")]
                Pools::Sqlite(ref sqlite) => Inner::Sqlite(sqlite.writer.begin().await?),
                #[cfg(feature = "postgres")]
                Pools::Postgres(ref pool) => Inner::Postgres(Box::new(pool.begin().await?)),
            };
            Ok(Self { db: db.clone(), inner, queued_mail: false })
        })
    }

    /// One that is [prepared for bulk](Self::prepare_for_bulk) from its start. Several take turns.
    #[cfg(feature = "import")]
    pub(crate) async fn begin_bulk(db: &Db) -> Result<Self> {
        let mut tx = Self::begin(db).await?;
        match tx.inner {
            #[cfg(feature = "sqlite")]
            Inner::Sqlite(_) => {}
            // Two that each kept their share of the lock would wait for each other.
            #[cfg(feature = "postgres")]
            Inner::Postgres(ref mut lease) => lease.begin_again().await?,
        }
        tx.prepare_for_bulk().await.map(|()| tx)
    }

    /// Counts the rows that the statement touched.
    pub async fn execute(&mut self, query: Query<'_>) -> Result<u64> {
        Ok(self.run(query).await?.1)
    }

    fn run<'a>(&'a mut self, query: Query<'a>) -> BoxFuture<'a, Result<(Rows, u64)>> {
        Box::pin(async move {
            match self.inner {
                #[cfg(feature = "sqlite")]
                Inner::Sqlite(ref mut turn) => {
                    turn.run(query).await.map(|(rows, changed)| (Rows::Sqlite(rows), changed))
                }
                #[cfg(feature = "postgres")]
                Inner::Postgres(ref mut lease) => {
                    lease.run(query).await.map(|(rows, changed)| (Rows::Postgres(rows), changed))
                }
            }
        })
    }

    /// The connection, for sqlx's own queries within this transaction. It is an error on SQLite.
    ///
    /// Do not send `COMMIT` or `ROLLBACK` on it. Its `begin` makes a savepoint.
    #[cfg(feature = "postgres")]
    pub fn postgres(&mut self) -> Result<&mut sqlx::PgConnection> {
        match self.inner {
            #[cfg(feature = "sqlite")]
            Inner::Sqlite(_) => Err(crate::Error::internal(
                "the database is SQLite, so use `Tx::sqlite` in place of `Tx::postgres`",
            )),
            #[cfg(feature = "postgres")]
            Inner::Postgres(ref mut lease) => lease.lend(),
        }
    }

    /// The connection, for sqlx's own queries within this transaction. It is an error on PostgreSQL.
    ///
    /// Do not send `COMMIT` or `ROLLBACK` on it. Its `begin` makes a savepoint.
    #[cfg(feature = "sqlite")]
    pub fn sqlite(&mut self) -> Result<&mut sqlx::SqliteConnection> {
        match self.inner {
            #[cfg(feature = "sqlite")]
            Inner::Sqlite(ref mut turn) => Ok(turn.connection()),
            #[cfg(feature = "postgres")]
            Inner::Postgres(_) => Err(crate::Error::internal(
                "the database is PostgreSQL, so use `Tx::postgres` in place of `Tx::sqlite`",
            )),
        }
    }

    /// Waits for other transactions that locked `name`: a lock on something that may have no row.
    pub async fn lock(&mut self, name: &str) -> Result<()> {
        if self.db.kind() == DatabaseKind::Postgres {
            self.execute(sql!("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", name))
                .await?;
        }
        Ok(())
    }

    /// Gives each statement, and each pause between two, ten minutes on PostgreSQL in place of
    /// eight seconds.
    pub async fn allow_slow_statements(&mut self) -> Result<()> {
        match self.inner {
            #[cfg(feature = "sqlite")]
            Inner::Sqlite(_) => Ok(()),
            #[cfg(feature = "postgres")]
            Inner::Postgres(ref mut lease) => lease.allow_slow_statements().await,
        }
    }

    /// `select`, as a subquery that passes over rows that another transaction holds.
    pub(crate) fn skipping_locked(&self, select: &str) -> String {
        match self.db.kind() {
            DatabaseKind::Sqlite => select.to_owned(),
            DatabaseKind::Postgres => format!("{select} FOR UPDATE SKIP LOCKED"),
        }
    }

    /// `condition`, for a statement that changes several rows of `table` and holds no account's lock
    /// on them all. Two such statements take their rows in the same order, and so cannot deadlock.
    pub(crate) fn in_order_of_id(&self, table: &str, condition: &str) -> String {
        match self.db.kind() {
            DatabaseKind::Sqlite => condition.to_owned(),
            DatabaseKind::Postgres => {
                format!("id IN (SELECT id FROM {table} WHERE {condition} ORDER BY id FOR UPDATE)")
            }
        }
    }

    /// A condition that holds where the text in `column` is not all ASCII.
    pub(crate) fn is_not_ascii(&self, column: &str) -> String {
        match self.db.kind() {
            DatabaseKind::Sqlite => format!("{column} GLOB '*[^ -~]*'"),
            DatabaseKind::Postgres => format!("{column} ~ '[^ -~]'"),
        }
    }

    /// What follows `VALUES` in a statement that has no other parameter.
    #[cfg(feature = "import")]
    pub(crate) fn rows_of_placeholders(&self, rows: usize, columns: usize) -> String {
        let row = |index: usize| match self.db.kind() {
            // To bind a `$n`, SQLite searches them all.
            DatabaseKind::Sqlite => vec!["?"; columns].join(","),
            DatabaseKind::Postgres => super::placeholders(index * columns + 1, columns),
        };
        format!("({})", (0..rows).map(row).collect::<Vec<_>>().join("),("))
    }

    /// For a transaction that adds a great many rows.
    pub async fn prepare_for_bulk(&mut self) -> Result<()> {
        self.allow_slow_statements().await?;
        match self.inner {
            // Keeps a large index in memory. It lasts as long as the process.
            #[cfg(feature = "sqlite")]
            Inner::Sqlite(_) => self.execute(sql!("PRAGMA cache_size = -80000")).await.map(drop),
            #[cfg(feature = "postgres")]
            Inner::Postgres(ref mut lease) => lease.announce_bulk().await,
        }
    }

    pub(crate) fn wake_mailer_on_commit(&mut self) {
        self.queued_mail = true;
    }

    /// Returns once the changes are on disk.
    pub async fn commit(self) -> Result<()> {
        self.end().await
    }

    fn end(self) -> BoxFuture<'static, Result<()>> {
        Box::pin(async move {
            match self.inner {
                #[cfg(feature = "sqlite")]
                Inner::Sqlite(turn) => turn.commit().await?,
                #[cfg(feature = "postgres")]
                Inner::Postgres(lease) => lease.commit().await?,
            }
            if self.queued_mail {
                self.db.0.mail_queued.notify_one();
            }
            Ok(())
        })
    }
}

impl Read for &mut Tx {
    async fn all<T: Row>(self, query: Query<'_>) -> Result<Vec<T>> {
        self.run(query).await?.0.decode()
    }
}
