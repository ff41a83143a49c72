//! One connection writes, so writers queue here and never meet "database is locked".

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqlitePool};
use tokio::sync::Mutex;

use crate::{Error, Result};

const READERS: u32 = 4;
/// How long a write waits for another process, such as an import.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub(super) struct Sqlite {
    pub writer: SqlitePool,
    pub readers: SqlitePool,
    log: PathBuf,
    committed: AtomicU64,
    synced: Mutex<u64>,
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
        let pool = |connections: u32| {
            SqlitePoolOptions::new()
                .max_connections(connections)
                .acquire_timeout(PATIENCE)
                .test_before_acquire(false)
                .idle_timeout(None)
                .max_lifetime(None)
        };
        let writing = options
            .clone()
            .journal_mode(SqliteJournalMode::Wal)
            // Commits are made durable by `sync`.
            .synchronous(SqliteSynchronous::Normal)
            // What is deleted does not linger in the file's free pages.
            .pragma("secure_delete", "FAST");
        let writer = pool(1).connect_with(writing).await?;
        sqlx::migrate!("../migrations/sqlite")
            .run(&writer)
            .await
            .map_err(super::migration_error)?;
        Ok(Self {
            writer,
            readers: pool(READERS).connect_lazy_with(options.read_only(true)),
            log: with_suffix(&path, "-wal"),
            committed: AtomicU64::new(0),
            synced: Mutex::new(0),
        })
    }

    /// Waits until the commit just made is on disk.
    ///
    /// `synchronous = FULL` makes the same call on the same file, but while it holds the write
    /// lock. Here the next writer proceeds meanwhile, and one call serves all who were waiting.
    pub async fn sync(&self) -> Result<()> {
        let commit = self.committed.fetch_add(1, Ordering::SeqCst) + 1;
        let mut synced = self.synced.lock().await;
        if *synced < commit {
            let covered = self.committed.load(Ordering::SeqCst);
            let log = self.log.clone();
            let sync = move || OpenOptions::new().write(true).open(log)?.sync_data();
            tokio::task::spawn_blocking(sync)
                .await
                .map_err(Error::internal)?
                .map_err(sqlx::Error::Io)?;
            *synced = covered;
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
        // The last connection to close folds the log into the main file, which a reader cannot do.
        self.readers.close().await;
        self.writer.close().await;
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
