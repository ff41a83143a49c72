//! One connection writes, so writers queue here and never meet "database is locked".

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Executor, SqliteConnection, SqlitePool};
use tokio::runtime::Handle;
use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::{Error, Result};

const READERS: u32 = 4;
/// How long a write waits for another process, such as an import.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub(super) struct Sqlite {
    /// Not in a pool, which would add a trip to the connection's thread to every transaction.
    writer: Arc<Mutex<SqliteConnection>>,
    pub readers: SqlitePool,
    log: PathBuf,
    committed: AtomicU64,
    /// How many commits are on disk, or `None` once a sync has failed.
    synced: Mutex<Option<u64>>,
}

pub(super) fn path_of(url: &str) -> Result<PathBuf, String> {
    let options: SqliteConnectOptions =
        url.parse().map_err(|error| format!("expected sqlite://PATH ({error})"))?;
    let path = options.get_filename();
    if path.as_os_str().is_empty() || url.contains(":memory:") || url.contains("mode=memory") {
        return Err("expected sqlite://PATH with the name of a file".to_owned());
    }
    Ok(path.to_owned())
}

impl Sqlite {
    pub async fn open(path: &Path) -> Result<Self> {
        let (path, _setting_up) = prepare(path).await.map_err(|error| file_error(path, &error))?;
        let options = SqliteConnectOptions::new()
            .filename(&path)
            .busy_timeout(PATIENCE)
            .disable_statement_logging();
        let mut writer = options
            .clone()
            .journal_mode(SqliteJournalMode::Wal)
            // Commits are made durable by `sync`.
            .synchronous(SqliteSynchronous::Normal)
            .pragma("wal_autocheckpoint", "4000")
            .pragma("journal_size_limit", "33554432")
            .pragma("temp_store", "MEMORY")
            // Deleted rows are overwritten wherever that costs no extra write.
            .pragma("secure_delete", "FAST")
            .connect()
            .await?;
        sqlx::migrate!("../migrations/sqlite")
            .run(&mut writer)
            .await
            .map_err(super::migration_error)?;
        let readers = SqlitePoolOptions::new()
            .max_connections(READERS)
            .acquire_timeout(PATIENCE)
            .test_before_acquire(false)
            .connect_lazy_with(options.read_only(true).pragma("mmap_size", "2000000000"));
        Ok(Self {
            writer: Arc::new(Mutex::new(writer)),
            readers,
            log: with_suffix(&path, "-wal"),
            committed: AtomicU64::new(0),
            synced: Mutex::new(Some(0)),
        })
    }

    /// Waits for this process's turn to write.
    pub async fn writer(&self) -> Result<OwnedMutexGuard<SqliteConnection>> {
        let turn = tokio::time::timeout(PATIENCE, self.writer.clone().lock_owned()).await;
        Ok(turn.map_err(|_| sqlx::Error::PoolTimedOut)?)
    }

    /// Waits until the commit just made is on disk.
    ///
    /// `synchronous = FULL` makes the same call on the same file, but while it holds the write
    /// lock. Here the next writer proceeds meanwhile, and one call serves all who were waiting.
    pub async fn sync(&self) -> Result<()> {
        let commit = self.committed.fetch_add(1, Ordering::SeqCst) + 1;
        let mut synced = self.synced.lock().await;
        // The system reports a lost write only once, so a later success would prove nothing.
        let failed = || Error::internal("the disk failed to sync the database; restart the server");
        if synced.ok_or_else(failed)? < commit {
            let covered = self.committed.load(Ordering::SeqCst);
            let log = self.log.clone();
            let sync = move || OpenOptions::new().write(true).open(log).map(|log| log.sync_data());
            let opened = tokio::task::spawn_blocking(sync).await.map_err(Error::internal)?;
            let result = opened.map_err(sqlx::Error::Io)?;
            *synced = result.is_ok().then_some(covered);
            result.map_err(sqlx::Error::Io)?;
        }
        Ok(())
    }

    pub async fn back_up(&self, to: &Path) -> Result<()> {
        let name = to.to_str().ok_or_else(|| Error::refused("The file name is not UTF-8."))?;
        let file = private().create_new(true).open(to).map_err(|error| file_error(to, &error))?;
        let copied = sqlx::query("VACUUM INTO $1").bind(name).execute(&self.readers).await;
        if copied.is_err() {
            // Half a backup must not be mistaken for one.
            fs::remove_file(to).map_err(|error| file_error(to, &error))?;
        }
        copied?;
        file.sync_all().map_err(|error| file_error(to, &error))
    }

    pub async fn close(&self) {
        self.readers.close().await;
        // Folds the log into the main file. If that fails, the next start reads the log.
        if let Ok(mut writer) = self.writer().await {
            _ = writer.execute("PRAGMA wal_checkpoint(PASSIVE)").await;
        }
    }
}

/// An open transaction on the writer.
pub(super) struct Writing(Option<OwnedMutexGuard<SqliteConnection>>);

impl Writing {
    pub async fn begin(sqlite: &Sqlite) -> Result<Self> {
        let mut writing = Self(Some(sqlite.writer().await?));
        // A deferred transaction that later writes fails at once if another process got in first.
        writing.connection().execute(sqlx::query("BEGIN IMMEDIATE")).await?;
        Ok(writing)
    }

    pub fn connection(&mut self) -> &mut SqliteConnection {
        self.0.as_mut().expect("only `commit` and `drop` take it")
    }

    pub async fn commit(mut self) -> Result<()> {
        self.connection().execute(sqlx::query("COMMIT")).await?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Writing {
    /// The next writer waits until the roll-back is done.
    fn drop(&mut self) {
        if let (Some(mut connection), Ok(runtime)) = (self.0.take(), Handle::try_current()) {
            // It fails only if there is nothing to roll back.
            runtime.spawn(async move { connection.execute("ROLLBACK").await });
        }
    }
}

/// Creates the file, for its owner alone, and returns its real path with a lock that keeps two
/// processes from migrating at once.
async fn prepare(path: &Path) -> io::Result<(PathBuf, File)> {
    let path = path.to_owned();
    tokio::task::spawn_blocking(move || {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        // Closing any handle to a database drops this process's locks on it, so open it only if new.
        if !path.exists() {
            private().create(true).open(&path)?;
        }
        let path = path.canonicalize()?;
        let lock = private().create(true).open(with_suffix(&path, "-lock"))?;
        lock.lock()?;
        Ok((path, lock))
    })
    .await?
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn file_error(path: &Path, error: &io::Error) -> Error {
    Error::Internal(format!("cannot create {}: {error}", path.display()))
}
