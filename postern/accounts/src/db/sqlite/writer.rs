//! Postern's writes to SQLite. Transactions take turns on one connection, so none meets "database is
//! locked", and those that were waiting together are committed together.
//!
//! Such a group is one SQLite transaction, and each turn a savepoint in it. The group writes a page
//! once however many turns changed it, and syncs the disk once. No turn is acknowledged, or seen by
//! a reader, before that.

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::sqlite::SqliteRow;
use sqlx::{Executor, Sqlite, SqliteConnection, SqlitePool, Transaction};
use tokio::sync::{Mutex, OwnedMutexGuard, oneshot};

use crate::db::Query;
use crate::{Error, Result};

/// How long a write waits for another process, such as an import.
pub(super) const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone, Debug)]
pub(in crate::db) struct Writer {
    pool: SqlitePool,
    /// `None` between groups, when the connection is back in the pool.
    group: Arc<Mutex<Option<Group>>>,
}

#[derive(Debug)]
struct Group {
    /// sqlx knows of it, so that a transaction that a hook begins within it is a savepoint.
    transaction: Transaction<'static, Sqlite>,
    /// Whoever takes the connection next acts on this, so dropping a turn needs no work.
    is_last_turn_kept: bool,
    awaiting_commit: Vec<oneshot::Sender<Result<()>>>,
}

pub(in crate::db) struct Turn(OwnedMutexGuard<Option<Group>>);

impl Writer {
    pub fn new(pool: SqlitePool) -> Self {
        Self { pool, group: Arc::default() }
    }

    pub async fn begin(&self) -> Result<Turn> {
        let slot = tokio::time::timeout(PATIENCE, self.group.clone().lock_owned()).await;
        let slot = slot.map_err(|_| sqlx::Error::PoolTimedOut)?;
        // In a task of its own, as stopping half-way would lose the savepoint.
        tokio::spawn(self.clone().start_turn(slot)).await.map_err(Error::internal)?
    }

    async fn start_turn(self, mut slot: OwnedMutexGuard<Option<Group>>) -> Result<Turn> {
        let Some(mut group) = slot.take() else {
            // A deferred transaction fails at its first write if another process got in first.
            let transaction = self.pool.begin_with("BEGIN IMMEDIATE; SAVEPOINT turn").await?;
            *slot = Some(Group { transaction, is_last_turn_kept: false, awaiting_commit: vec![] });
            // The lock is fair, so this comes after everyone who is waiting now.
            tokio::spawn(async move { _ = self.finish().await });
            return Ok(Turn(slot));
        };
        let was_kept = std::mem::take(&mut group.is_last_turn_kept);
        let statements = if was_kept { "RELEASE turn; SAVEPOINT turn" } else { "ROLLBACK TO turn" };
        // A failure ends the group. After a fault such as a full disk, SQLite has rolled it all back.
        if let Err(error) = group.transaction.execute(sqlx::query(statements)).await {
            let error = error.into();
            tell(group.awaiting_commit, Some(&error));
            return Err(error);
        }
        *slot = Some(group);
        Ok(Turn(slot))
    }

    /// Commits the group that is open, if one is.
    pub async fn finish(&self) -> &SqlitePool {
        let mut slot = self.group.lock().await;
        if let Some(Group { mut transaction, is_last_turn_kept, awaiting_commit }) = slot.take() {
            // Either fails if SQLite has rolled back, and then nothing may be acknowledged.
            let last = if is_last_turn_kept { "RELEASE turn" } else { "ROLLBACK TO turn" };
            let committed = async {
                transaction.execute(sqlx::query(last)).await?;
                transaction.commit().await
            };
            tell(awaiting_commit, committed.await.err().map(Error::from).as_ref());
        }
        &self.pool
    }
}

impl Turn {
    fn group(&mut self) -> &mut Group {
        self.0.as_mut().expect("a turn is part of a group")
    }

    pub fn connection(&mut self) -> &mut SqliteConnection {
        &mut self.group().transaction
    }

    /// Returns the statement's rows, and how many it changed.
    pub async fn run(&mut self, query: Query<'_>) -> Result<(Vec<SqliteRow>, u64)> {
        let mut results = self.connection().fetch_many(query.on_sqlite()?);
        let (mut rows, mut changed) = (Vec::new(), 0);
        while let Some(result) = results.try_next().await? {
            result.either(|done| changed += done.rows_affected(), |row| rows.push(row));
        }
        Ok((rows, changed))
    }

    /// Gives way to the next turn, and returns once the group is on disk.
    pub async fn commit(mut self) -> Result<()> {
        let (sender, committed) = oneshot::channel();
        self.group().awaiting_commit.push(sender);
        self.group().is_last_turn_kept = true;
        drop(self);
        committed.await.map_err(Error::internal)?
    }
}

impl Drop for Writer {
    /// sqlx panics if a connection is returned outside a runtime. A group is left open there only
    /// when the runtime has ended under it, and SQLite rolls it back when the process exits.
    fn drop(&mut self) {
        if tokio::runtime::Handle::try_current().is_err()
            && let Some(slot) = Arc::get_mut(&mut self.group)
        {
            std::mem::forget(slot.get_mut().take());
        }
    }
}

fn tell(waiting: Vec<oneshot::Sender<Result<()>>>, fault: Option<&Error>) {
    for sender in waiting {
        _ = sender.send(fault.map_or(Ok(()), |fault| Err(fault.copy_of_fault())));
    }
}
