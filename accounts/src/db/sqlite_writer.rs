//! SQLite's one writing connection. Transactions take turns on it, so none meets "database is
//! locked", and those that were waiting together are committed together.
//!
//! Such a group is one SQLite transaction, and each turn a savepoint in it. The group writes a page
//! once however many turns changed it, and syncs the disk once. No turn is acknowledged, or seen by
//! a reader, before that.

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{AssertSqlSafe, Either, Execute, Executor, Sqlite, SqliteConnection};
use tokio::sync::{Mutex, OwnedMutexGuard, oneshot};

use super::Query;
use super::deferred::Deferred;
use super::sqlite_haste::Haste;
use crate::{Error, Result};

/// How long a write waits for another process, such as an import.
pub(super) const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone, Debug)]
pub(super) struct Writer(Arc<Mutex<Group>>);

#[derive(Debug)]
struct Group {
    connection: SqliteConnection,
    haste: Haste,
    /// `None` between groups.
    last_turn: Option<Ending>,
    awaiting_commit: Vec<oneshot::Sender<Result<()>>>,
}

/// Whoever takes the connection next acts on this, so dropping a turn needs no work.
#[derive(Debug)]
enum Ending {
    Kept,
    Abandoned,
}

pub(super) struct Turn {
    group: OwnedMutexGuard<Group>,
    deferred: Deferred<SqliteArguments>,
    /// Whoever was told of that failure may have taken it for their own statement's, and gone on.
    has_lost_writes: bool,
}

impl Writer {
    pub fn new(connection: SqliteConnection) -> Self {
        let group =
            Group { connection, haste: Haste::new(), last_turn: None, awaiting_commit: Vec::new() };
        Self(Arc::new(Mutex::new(group)))
    }

    pub async fn begin(&self) -> Result<Turn> {
        let group = tokio::time::timeout(PATIENCE, self.0.clone().lock_owned()).await;
        let group = group.map_err(|_| sqlx::Error::PoolTimedOut)?;
        // In a task of its own, as stopping half-way would lose the savepoint.
        tokio::spawn(self.clone().start_turn(group)).await.map_err(Error::internal)?
    }

    async fn start_turn(self, mut group: OwnedMutexGuard<Group>) -> Result<Turn> {
        let statements = match group.last_turn {
            None => {
                // The lock is fair, so this comes after everyone who is waiting now.
                tokio::spawn(async move { self.0.lock().await.commit().await });
                // A deferred transaction fails at its first write if another process got in first.
                "BEGIN IMMEDIATE; SAVEPOINT turn"
            }
            Some(Ending::Kept) => "RELEASE turn; SAVEPOINT turn",
            Some(Ending::Abandoned) => "ROLLBACK TO turn",
        };
        group.run(statements).await?;
        group.last_turn = Some(Ending::Abandoned);
        Ok(Turn { group, deferred: Deferred::default(), has_lost_writes: false })
    }

    /// Folds the log into the main file. If that fails, the next start reads the log.
    pub async fn close(&self) {
        let mut group = self.0.lock().await;
        group.commit().await;
        _ = group.run("PRAGMA wal_checkpoint(PASSIVE)").await;
    }
}

impl Turn {
    /// Returns the statement's rows, and how many it changed.
    pub async fn run(&mut self, query: Query<'_>) -> Result<(Vec<SqliteRow>, u64)> {
        self.catch_up().await?;
        let is_one_statement = !query.statement().contains(';');
        self.send(query.on_sqlite()?, is_one_statement).await
    }

    pub fn defer(&mut self, query: &Query<'_>) -> Result<()> {
        self.deferred.add(query)
    }

    async fn catch_up(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_lost_writes, true) {
            return Err(Error::internal("an earlier write of this transaction has failed"));
        }
        if let Some((statements, arguments)) = self.deferred.take() {
            self.send(sqlx::query_with(AssertSqlSafe(statements), arguments), false).await?;
        }
        self.has_lost_writes = false;
        Ok(())
    }

    async fn send(
        &mut self,
        query: impl Execute<'static, Sqlite> + 'static,
        is_one_statement: bool,
    ) -> Result<(Vec<SqliteRow>, u64)> {
        let Group { connection, haste, .. } = &mut *self.group;
        let mut results = connection.fetch_many(query);
        let outcome = async {
            let (mut rows, mut changed) = (Vec::new(), 0);
            while let Some(result) = results.try_next().await? {
                match result {
                    Either::Right(row) => rows.push(row),
                    // Waiting for the stream to close would cost another switch of threads.
                    Either::Left(done) if is_one_statement => {
                        return Ok((rows, done.rows_affected()));
                    }
                    Either::Left(done) => changed += done.rows_affected(),
                }
            }
            Ok((rows, changed))
        };
        haste.await_briefly(outcome).await
    }

    /// Gives way to the next turn, and returns once the group is on disk.
    pub async fn commit(mut self) -> Result<()> {
        self.catch_up().await?;
        let (sender, committed) = oneshot::channel();
        self.group.awaiting_commit.push(sender);
        self.group.last_turn = Some(Ending::Kept);
        drop(self);
        committed.await.map_err(Error::internal)?
    }
}

impl Group {
    async fn commit(&mut self) {
        let statements = match self.last_turn {
            None => return,
            Some(Ending::Kept) => "COMMIT",
            Some(Ending::Abandoned) => "ROLLBACK TO turn; COMMIT",
        };
        if self.run(statements).await.is_ok() {
            self.end(None);
        }
    }

    /// A failure ends the group. After a fault such as a full disk, SQLite has rolled it all back.
    async fn run(&mut self, statements: &'static str) -> Result<()> {
        let work = self.connection.execute(sqlx::query(statements));
        // A commit waits for the disk.
        let is_slow = statements.ends_with("COMMIT");
        let outcome = if is_slow { work.await } else { self.haste.await_briefly(work).await };
        let Err(error) = outcome else { return Ok(()) };
        // It fails only if there is nothing to roll back.
        _ = self.connection.execute("ROLLBACK").await;
        let error = Error::from(error);
        self.end(Some(&error));
        Err(error)
    }

    fn end(&mut self, fault: Option<&Error>) {
        self.last_turn = None;
        for sender in self.awaiting_commit.drain(..) {
            _ = sender.send(fault.map_or(Ok(()), |fault| Err(fault.copy_of_fault())));
        }
    }
}
