//! Lends connections, and lets go of any that fall silent or turn read-only, as in a failover.
//!
//! sqlx's pool would wait for ever on a silent connection as it takes it back, and knows one host.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::postgres::{PgArguments, PgRow};
use sqlx::{AssertSqlSafe, Connection as _, Executor, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::servers::{Connection, Servers};
use crate::db::Query;
use crate::db::deferred::Deferred;
use crate::{Error, Result};

const CONNECTIONS: usize = 16;
/// How long a request waits for a free connection before the visitor is told to try again.
const PATIENCE: Duration = Duration::from_secs(3);
/// For one statement, and for a pause within a transaction. The server is told too, or it would
/// keep the locks of a connection that has died silently.
const DEADLINE: Duration = Duration::from_secs(8);
const LONG_DEADLINE: Duration = Duration::from_secs(10 * 60);
/// The server has this long to say that a deadline has passed, or to answer a ping.
const ANSWER_TIME: Duration = Duration::from_secs(2);
const PING_AFTER_IDLE: Duration = Duration::from_millis(500);
/// So that a change of DNS or of the server's settings is noticed.
const MAX_AGE: Duration = Duration::from_secs(30 * 60);
const MAX_READ_ONLY_AGE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Pool(Arc<Shared>);

struct Shared {
    servers: Servers,
    slots: Arc<Semaphore>,
    idle: Mutex<Vec<(Open, Instant)>>,
}

struct Open {
    connection: Connection,
    retires_at: Instant,
}

/// A connection on loan. Dropped within a transaction, it rolls back.
pub struct Lease {
    pool: Pool,
    /// `None` during an exchange, so that one which is cut short takes the connection with it.
    open: Option<Open>,
    slot: Option<OwnedSemaphorePermit>,
    is_in_transaction: bool,
    deadline: Duration,
    deferred: Deferred<PgArguments>,
}

impl Pool {
    pub(super) fn new(servers: Servers) -> Self {
        let slots = Arc::new(Semaphore::new(CONNECTIONS));
        Self(Arc::new(Shared { servers, slots, idle: Mutex::default() }))
    }

    pub async fn begin(&self) -> Result<Lease> {
        let mut lease = self.lease().await?;
        lease.begin().await?;
        Ok(lease)
    }

    /// Runs one statement by itself. Returns its rows, and how many it changed.
    pub async fn run(&self, query: Query<'_>) -> Result<(Vec<PgRow>, u64)> {
        let mut lease = self.lease().await?;
        if !lease.is_pooled() {
            return lease.run(query).await;
        }
        // sqlx parses and runs a statement in two exchanges, which must reach the same connection.
        lease.begin().await?;
        let outcome = lease.run(query).await?;
        lease.commit().await.map(|()| outcome)
    }

    pub async fn check_writable(&self) -> Result<()> {
        let mut lease = self.lease().await?;
        let ask = "SELECT 1 WHERE current_setting('transaction_read_only') = 'on'";
        if lease.exchange(async |raw| raw.fetch_all(ask).await).await?.is_empty() {
            return Ok(());
        }
        lease.give_up();
        Err(Error::outage("PostgreSQL is read-only"))
    }

    pub async fn close(&self) {
        self.0.slots.close();
        let idle = std::mem::take(&mut *self.idle());
        let closing = idle.into_iter().map(|(open, _)| open.connection.raw.close());
        _ = timeout(ANSWER_TIME, futures_util::future::join_all(closing)).await;
    }

    async fn lease(&self) -> Result<Lease> {
        let slot = timeout(PATIENCE, self.0.slots.clone().acquire_owned()).await;
        let slot = slot.map_err(|_| sqlx::Error::PoolTimedOut)?;
        let mut lease = Lease {
            pool: self.clone(),
            slot: Some(slot.map_err(|_| sqlx::Error::PoolClosed)?),
            open: self.take_idle().await,
            is_in_transaction: false,
            deadline: DEADLINE,
            deferred: Deferred::default(),
        };
        if lease.open.is_none() {
            let connection = self.0.servers.connect(Duration::ZERO).await?;
            let age = if connection.is_read_only { MAX_READ_ONLY_AGE } else { MAX_AGE };
            lease.open = Some(Open { connection, retires_at: Instant::now() + age });
            if !lease.is_pooled() {
                lease.command(deadlines("SESSION", DEADLINE)).await?;
            }
        }
        Ok(lease)
    }

    async fn take_idle(&self) -> Option<Open> {
        let (mut open, since) = self.idle().pop()?;
        if open.retires_at < Instant::now() {
            _ = timeout(ANSWER_TIME, open.connection.raw.close()).await;
            return None;
        }
        if since.elapsed() > PING_AFTER_IDLE
            && !matches!(timeout(ANSWER_TIME, open.connection.raw.ping()).await, Ok(Ok(())))
        {
            // The rest have been idle for longer still.
            self.idle().clear();
            return None;
        }
        Some(open)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Open, Instant)>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lease {
    /// Returns the statement's rows, and how many it changed.
    pub async fn run(&mut self, query: Query<'_>) -> Result<(Vec<PgRow>, u64)> {
        self.catch_up().await?;
        self.send(query.on_postgres()?).await
    }

    pub async fn defer(&mut self, query: Query<'_>) -> Result<()> {
        if !self.deferred.can_take(&query) {
            self.catch_up().await?;
        }
        self.deferred.add(&query)
    }

    async fn catch_up(&mut self) -> Result<()> {
        let Some((statement, arguments)) = self.deferred.take() else { return Ok(()) };
        self.send(sqlx::query_with(AssertSqlSafe(statement), arguments)).await.map(drop)
    }

    async fn send(
        &mut self,
        query: sqlx::query::Query<'static, sqlx::Postgres, PgArguments>,
    ) -> Result<(Vec<PgRow>, u64)> {
        use futures_util::TryStreamExt;

        let query = query.persistent(!self.is_pooled());
        self.exchange(async |raw| {
            let (mut results, mut rows, mut changed) = (raw.fetch_many(query), Vec::new(), 0);
            while let Some(result) = results.try_next().await? {
                result.either(|done| changed += done.rows_affected(), |row| rows.push(row));
            }
            Ok((rows, changed))
        })
        .await
    }

    pub async fn allow_slow_statements(&mut self) -> Result<()> {
        self.deadline = LONG_DEADLINE;
        self.command(deadlines("LOCAL", LONG_DEADLINE)).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.catch_up().await?;
        self.end("COMMIT").await
    }

    async fn begin(&mut self) -> Result<()> {
        let deadlines = if self.is_pooled() { deadlines("LOCAL", DEADLINE) } else { String::new() };
        self.is_in_transaction = true;
        self.command(format!("BEGIN; {deadlines}")).await
    }

    async fn end(&mut self, statement: &str) -> Result<()> {
        self.is_in_transaction = false;
        self.command(statement.to_owned()).await
    }

    fn is_pooled(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.connection.is_pooled)
    }

    async fn command(&mut self, statements: String) -> Result<()> {
        self.exchange(async |raw| raw.execute(AssertSqlSafe(statements)).await.map(drop)).await
    }

    async fn exchange<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut PgConnection) -> sqlx::Result<T>,
    ) -> Result<T> {
        let mut open = self.open.take().ok_or_else(|| Error::outage("the connection was lost"))?;
        let outcome = timeout(self.deadline + ANSWER_TIME, work(&mut open.connection.raw)).await;
        let outcome = match outcome {
            Ok(outcome) => outcome.map_err(Error::from),
            Err(_) => Err(Error::outage("PostgreSQL did not answer")),
        };
        self.open = Some(open);
        if outcome.as_ref().is_err_and(Error::is_outage) {
            self.give_up();
        }
        outcome
    }

    /// What ails this connection ails the idle ones too.
    fn give_up(&mut self) {
        self.open = None;
        self.pool.idle().clear();
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(open) = self.open.take() else { return };
        if !self.is_in_transaction {
            self.pool.idle().push((open, Instant::now()));
        } else if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            let (pool, slot) = (self.pool.clone(), self.slot.take());
            // It becomes a lease only once the task runs, or a runtime that is ending would loop.
            runtime.spawn(async move {
                let (open, deadline, deferred) = (Some(open), DEADLINE, Deferred::default());
                let mut lease =
                    Lease { pool, open, slot, is_in_transaction: true, deadline, deferred };
                if lease.end("ROLLBACK").await.is_err() {
                    lease.give_up();
                }
            });
        }
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pool(..)")
    }
}

fn deadlines(scope: &str, deadline: Duration) -> String {
    let millis = deadline.as_millis();
    format!(
        "SET {scope} statement_timeout = {millis}; SET {scope} idle_in_transaction_session_timeout = {millis}"
    )
}
