use sqlx::{Postgres, Transaction};

use super::query::decode;
use super::sqlite::Writing;
use super::{Db, Pools, Query, Row};
use crate::{Error, Result, sql};

/// A writing transaction. Dropped without [`Tx::commit`], it rolls back.
pub struct Tx {
    db: Db,
    inner: Inner,
    queued_mail: bool,
}

enum Inner {
    Sqlite(Writing),
    Postgres(Transaction<'static, Postgres>),
}

impl Tx {
    pub(super) async fn begin(db: &Db) -> Result<Self> {
        let inner = match &db.0.pools {
            Pools::Sqlite(sqlite) => Inner::Sqlite(Writing::begin(sqlite).await?),
            Pools::Postgres(pool) => Inner::Postgres(pool.begin().await?),
        };
        Ok(Self { db: db.clone(), inner, queued_mail: false })
    }

    /// Counts the rows that the statement touched.
    pub async fn execute(&mut self, query: Query<'_>) -> Result<u64> {
        Ok(match &mut self.inner {
            Inner::Sqlite(tx) => query.on_sqlite()?.execute(tx.connection()).await?.rows_affected(),
            Inner::Postgres(tx) => query.on_postgres()?.execute(&mut **tx).await?.rows_affected(),
        })
    }

    pub async fn all<T: Row>(&mut self, query: Query<'_>) -> Result<Vec<T>> {
        match &mut self.inner {
            Inner::Sqlite(tx) => decode(query.on_sqlite()?.fetch_all(tx.connection()).await?),
            Inner::Postgres(tx) => decode(query.on_postgres()?.fetch_all(&mut **tx).await?),
        }
    }

    pub async fn optional<T: Row>(&mut self, query: Query<'_>) -> Result<Option<T>> {
        Ok(self.all(query).await?.pop())
    }

    pub async fn one<T: Row>(&mut self, query: Query<'_>) -> Result<T> {
        self.optional(query).await?.ok_or(Error::Database(sqlx::Error::RowNotFound))
    }

    /// Whether the query finds any row.
    pub async fn exists(&mut self, query: Query<'_>) -> Result<bool> {
        Ok(self.optional::<()>(query).await?.is_some())
    }

    /// Waits for other transactions that locked `name`: a lock on something that may have no row.
    pub async fn lock(&mut self, name: &str) -> Result<()> {
        if let Inner::Postgres(_) = self.inner {
            self.execute(sql!("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", name))
                .await?;
        }
        Ok(())
    }

    /// For a transaction that adds a great many rows.
    pub(crate) async fn prepare_for_bulk(&mut self) -> Result<()> {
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
            Inner::Sqlite(tx) => tx.commit().await?,
            Inner::Postgres(tx) => tx.commit().await?,
        }
        if self.queued_mail {
            self.db.0.mail_queued.notify_one();
        }
        match &self.db.0.pools {
            Pools::Sqlite(sqlite) => sqlite.sync().await,
            Pools::Postgres(_) => Ok(()),
        }
    }
}
