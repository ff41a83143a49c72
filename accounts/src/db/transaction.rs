use super::postgres::Lease;
use super::query::decode;
use super::sqlite_writer::Turn;
use super::{Db, Pools, Query, Read, Row};
use crate::{Result, sql};

/// A writing transaction. Dropped without [`Tx::commit`], it rolls back.
pub struct Tx {
    db: Db,
    inner: Inner,
    queued_mail: bool,
}

enum Inner {
    Sqlite(Turn),
    Postgres(Box<Lease>),
}

impl Tx {
    pub(super) async fn begin(db: &Db) -> Result<Self> {
        let inner = match &db.0.pools {
            Pools::Sqlite(sqlite) => Inner::Sqlite(sqlite.writer.begin().await?),
            Pools::Postgres(pool) => Inner::Postgres(Box::new(pool.begin().await?)),
        };
        Ok(Self { db: db.clone(), inner, queued_mail: false })
    }

    /// Counts the rows that the statement touched.
    pub async fn execute(&mut self, query: Query<'_>) -> Result<u64> {
        Ok(match &mut self.inner {
            Inner::Sqlite(turn) => turn.run(query).await?.1,
            Inner::Postgres(lease) => lease.run(query).await?.1,
        })
    }

    /// Runs an `INSERT`, `UPDATE` or `DELETE` by the time of the next statement or the commit, which
    /// may be the one to report its failure.
    pub(crate) async fn defer(&mut self, query: Query<'_>) -> Result<()> {
        match &mut self.inner {
            Inner::Sqlite(turn) => turn.defer(&query),
            Inner::Postgres(lease) => lease.defer(query).await,
        }
    }

    /// Waits for other transactions that locked `name`: a lock on something that may have no row.
    pub async fn lock(&mut self, name: &str) -> Result<()> {
        if let Inner::Postgres(_) = self.inner {
            self.execute(sql!("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", name))
                .await?;
        }
        Ok(())
    }

    /// Gives each statement, and each pause between two, ten minutes on PostgreSQL in place of
    /// eight seconds.
    pub async fn allow_slow_statements(&mut self) -> Result<()> {
        match &mut self.inner {
            Inner::Sqlite(_) => Ok(()),
            Inner::Postgres(lease) => lease.allow_slow_statements().await,
        }
    }

    /// `select`, as a subquery that passes over rows that another transaction holds.
    pub(crate) fn skipping_locked(&self, select: &str) -> String {
        match self.inner {
            Inner::Sqlite(_) => select.to_owned(),
            Inner::Postgres(_) => format!("{select} FOR UPDATE SKIP LOCKED"),
        }
    }

    /// `condition`, for a statement that changes several rows of `table` and holds no account's lock
    /// on them all. Two such statements take their rows in the same order, and so cannot deadlock.
    pub(crate) fn in_order_of_id(&self, table: &str, condition: &str) -> String {
        match self.inner {
            Inner::Sqlite(_) => condition.to_owned(),
            Inner::Postgres(_) => {
                format!("id IN (SELECT id FROM {table} WHERE {condition} ORDER BY id FOR UPDATE)")
            }
        }
    }

    /// A condition that holds where the text in `column` is not all ASCII.
    pub(crate) fn is_not_ascii(&self, column: &str) -> String {
        match self.inner {
            Inner::Sqlite(_) => format!("{column} GLOB '*[^ -~]*'"),
            Inner::Postgres(_) => format!("{column} ~ '[^ -~]'"),
        }
    }

    /// For a transaction that adds a great many rows.
    pub async fn prepare_for_bulk(&mut self) -> Result<()> {
        self.allow_slow_statements().await?;
        self.execute(match self.inner {
            // Keeps a large index in memory. It lasts as long as the process.
            Inner::Sqlite(_) => sql!("PRAGMA cache_size = -80000"),
            // A plan made while the table was empty would go on scanning it as it grew.
            Inner::Postgres(_) => sql!("SET LOCAL enable_seqscan = off"),
        })
        .await
        .map(drop)
    }

    pub(crate) fn wake_mailer_on_commit(&mut self) {
        self.queued_mail = true;
    }

    /// Returns once the changes are on disk.
    pub async fn commit(self) -> Result<()> {
        match self.inner {
            Inner::Sqlite(turn) => turn.commit().await?,
            Inner::Postgres(lease) => lease.commit().await?,
        }
        if self.queued_mail {
            self.db.0.mail_queued.notify_one();
        }
        Ok(())
    }
}

impl Read for &mut Tx {
    async fn all<T: Row>(self, query: Query<'_>) -> Result<Vec<T>> {
        match &mut self.inner {
            Inner::Sqlite(turn) => decode(turn.run(query).await?.0),
            Inner::Postgres(lease) => decode(lease.run(query).await?.0),
        }
    }
}
