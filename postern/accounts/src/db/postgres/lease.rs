//! A connection on loan from the pool, with a deadline on each exchange.
//!
//! The application uses the same connections, so no setting of Postern's outlasts a transaction.

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgRow, PgTransactionManager};
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, Postgres, SqlSafeStr};
use sqlx_core::transaction::TransactionManager;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::timeout;

use super::failover::{ANSWER_TIME, Failover, IS_TIMED};
use super::servers::is_read_only;
use crate::db::Query;
use crate::{Error, Result};

/// For one statement, and for a pause within a transaction. The server is told too, or it would
/// keep the locks of a connection that has died silently.
const DEADLINE: Duration = Duration::from_secs(8);
const LONG_DEADLINE: Duration = Duration::from_secs(10 * 60);

/// The key of an advisory lock. An import holds it alone, and every other transaction shares it if it can.
const BULK_LOCK: &str = "hashtextextended('import ' || current_schema(), 0)";

/// Dropped within a transaction, it rolls back.
pub struct Lease {
    /// `None` once it has been given up.
    connection: Option<PoolConnection<Postgres>>,
    /// An exchange was begun and has not ended. If it was cut short, the connection is of no use.
    is_busy: bool,
    /// A statement may have failed unnoticed, after which `COMMIT` rolls back and reports no error.
    may_be_aborted: bool,
    pub(super) is_pooled: bool,
    deadline: Duration,
    failover: Option<Arc<Failover>>,
    /// Its place among the pool's writers.
    pub(super) turn: Option<OwnedSemaphorePermit>,
}

impl Lease {
    pub(super) fn new(
        connection: PoolConnection<Postgres>,
        is_pooled: bool,
        failover: Option<Arc<Failover>>,
    ) -> Self {
        Self {
            connection: Some(connection),
            is_busy: false,
            may_be_aborted: false,
            is_pooled,
            deadline: DEADLINE,
            failover,
            turn: None,
        }
    }

    /// Through sqlx, so that a transaction that a hook begins within this one is a savepoint. A
    /// `sqlx::Transaction` would do that too, but cannot let go of a silent connection.
    pub(super) async fn begin(&mut self) -> Result<()> {
        // Postern's locks rely on this level, whatever default the application has chosen.
        // An import keeps its rows' locks for minutes, so while one runs nothing waits long for a lock.
        let begin = format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED; {};
             SELECT set_config('lock_timeout', '1s', TRUE) WHERE NOT pg_try_advisory_xact_lock_shared({BULK_LOCK})",
            deadlines(DEADLINE)
        );
        let begin = Some(AssertSqlSafe(begin).into_sql_str());
        self.exchange(async |raw| PgTransactionManager::begin(raw, begin).await).await
    }

    /// Returns the statement's rows, and how many it changed.
    pub async fn run(&mut self, query: Query<'_>) -> Result<(Vec<PgRow>, u64)> {
        let query = query.on_postgres()?.persistent(!self.is_pooled);
        self.exchange(async |raw| {
            let (mut results, mut rows, mut changed) = (raw.fetch_many(query), Vec::new(), 0);
            while let Some(result) = results.try_next().await? {
                result.either(|done| changed += done.rows_affected(), |row| rows.push(row));
            }
            Ok((rows, changed))
        })
        .await
    }

    /// For the application's own queries.
    pub fn lend(&mut self) -> Result<&mut PgConnection> {
        self.may_be_aborted = true;
        self.raw()
    }

    pub async fn allow_slow_statements(&mut self) -> Result<()> {
        self.deadline = LONG_DEADLINE;
        self.command(format!("{}; SET LOCAL lock_timeout = 0", deadlines(LONG_DEADLINE))).await
    }

    /// Undoes the transaction so far, which gives back its share of the bulk lock.
    #[cfg(feature = "import")]
    pub async fn begin_again(&mut self) -> Result<()> {
        self.command("ROLLBACK AND CHAIN".to_owned()).await
    }

    /// Waits for the transactions that would wait long for its locks, and for any other import.
    pub async fn announce_bulk(&mut self) -> Result<()> {
        // A plan made while the table was empty would go on scanning it as it grew.
        let settings = "SET LOCAL enable_seqscan = off";
        self.command(format!("{settings}; SELECT pg_advisory_xact_lock({BULK_LOCK})")).await
    }

    pub async fn commit(mut self) -> Result<()> {
        if !self.raw()?.is_in_transaction() {
            return Err(Error::internal("a query of the application's has ended the transaction"));
        } else if self.may_be_aborted {
            self.command("SELECT 1".to_owned()).await?;
        }
        self.exchange(async |raw| PgTransactionManager::commit(raw).await).await
    }

    pub(super) async fn check_writable(mut self) -> Result<()> {
        if self.exchange(async |raw| is_read_only(raw).await).await? {
            self.give_up();
            return Err(Error::outage("PostgreSQL is read-only"));
        }
        Ok(())
    }

    async fn command(&mut self, statements: String) -> Result<()> {
        self.exchange(async |raw| raw.execute(AssertSqlSafe(statements)).await.map(drop)).await
    }

    fn raw(&mut self) -> Result<&mut PgConnection> {
        let raw = self.connection.as_deref_mut().filter(|_| !self.is_busy);
        raw.ok_or_else(|| Error::outage("the connection was lost"))
    }

    async fn exchange<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut PgConnection) -> sqlx::Result<T>,
    ) -> Result<T> {
        let was_busy = std::mem::replace(&mut self.is_busy, true);
        let raw = self.connection.as_deref_mut().filter(|_| !was_busy);
        let raw = raw.ok_or_else(|| Error::outage("the connection was lost"))?;
        let outcome = match timeout(self.deadline + ANSWER_TIME, work(raw)).await {
            Ok(outcome) => outcome.map_err(Error::from),
            Err(_) => Err(Error::outage("PostgreSQL did not answer")),
        };
        self.is_busy = false;
        self.may_be_aborted |= outcome.is_err();
        if outcome.as_ref().is_err_and(|error| error.is_outage() && !error.is_lock_timeout()) {
            self.give_up();
        }
        outcome
    }

    fn give_up(&mut self) {
        drop(self.connection.take().map(PoolConnection::detach));
        self.failover.iter().for_each(|failover| failover.give_up());
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut connection) = self.connection.take() else { return };
        let runtime = tokio::runtime::Handle::try_current().ok().filter(|_| !self.is_busy);
        let Some(runtime) = runtime else { return drop(connection.detach()) };
        while connection.is_in_transaction() {
            PgTransactionManager::start_rollback(&mut connection);
        }
        // sqlx would wait for ever on a silent connection. The time-out closes it and frees its place.
        let returning = IS_TIMED.scope((), connection.return_to_pool());
        runtime.spawn(async { timeout(DEADLINE, returning).await });
    }
}

fn deadlines(deadline: Duration) -> String {
    let millis = deadline.as_millis();
    format!(
        "SET LOCAL statement_timeout = {millis}; SET LOCAL idle_in_transaction_session_timeout = {millis}"
    )
}
