//! A SQLite database: the file that Postern opens, or the application's pool.

mod migrate;
mod writer;

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sqlx::sqlite::{
    SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteRow, SqliteSynchronous,
};
use sqlx::{ConnectOptions, Connection, Executor, SqliteConnection, SqlitePool};
use tokio::sync::Mutex;

pub(super) use self::writer::Turn;
use self::writer::{PATIENCE, Writer};
use super::Query;
use super::migrations::Planner;
use crate::{Error, Result};

const READERS: u32 = 3;
/// How much of the file they map into memory.
const MAPPED_BYTES: u32 = 2_000_000_000;

/// On the application's pool, all three pools are that one.
#[derive(Debug)]
pub(super) struct Sqlite {
    pub writer: Writer,
    pub readers: SqlitePool,
    pub for_application: SqlitePool,
    /// Session checks have a connection to themselves, unless the pool is the application's. So they wait
    /// behind no slow query, nor for the ping that a pool makes after each.
    for_lookups: Mutex<Option<SqliteConnection>>,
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

/// Also says whether any migration was applied.
pub(super) async fn open(path: &Path, planner: &Planner) -> Result<(Sqlite, bool)> {
    let (path, _setting_up) = prepare(path).await?;
    let options = SqliteConnectOptions::new()
        .filename(&path)
        .busy_timeout(PATIENCE)
        .disable_statement_logging();
    // Before the journal mode is set, which would change a file that is then refused.
    let mut first = options.connect().await.map_err(|error| not_opened(&path, error))?;
    let must_migrate = migrate::is_needed(&mut first, planner).await;
    first.close().await?;
    let must_migrate = must_migrate?;

    let writing = options
        .clone()
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .pragma("wal_autocheckpoint", "4000")
        .pragma("journal_size_limit", "33554432")
        .pragma("temp_store", "MEMORY")
        // Deleted rows are overwritten wherever that costs no extra write.
        .pragma("secure_delete", "FAST");
    let pool = || SqlitePoolOptions::new().acquire_timeout(PATIENCE).test_before_acquire(false);
    let writer = pool().max_connections(1).idle_timeout(None).max_lifetime(None);
    let writer = writer.connect_with(writing.clone()).await?;
    if must_migrate {
        migrate::run(&mut *writer.acquire().await?, planner).await?;
    }
    let reading = options.read_only(true).pragma("mmap_size", MAPPED_BYTES.to_string());
    let sqlite = Sqlite {
        writer: Writer::new(writer),
        for_lookups: Mutex::new(Some(reading.connect().await?)),
        readers: pool().max_connections(READERS).connect_lazy_with(reading),
        for_application: pool().connect_lazy_with(writing),
    };
    Ok((sqlite, must_migrate))
}

/// As [`open`], on the application's pool, whose settings stay as they are.
pub(super) async fn adopt(pool: SqlitePool, planner: &Planner) -> Result<(Sqlite, bool)> {
    let mut connection = pool.acquire().await?;
    let facts = "SELECT foreign_keys, file FROM pragma_foreign_keys, pragma_database_list WHERE name = 'main'";
    let (has_foreign_keys, file): (bool, String) =
        sqlx::query_as(facts).fetch_one(&mut *connection).await?;
    if !has_foreign_keys {
        return Err(Error::refused(
            "the SQLite pool has foreign keys off, so a deleted account would leave its log-ins \
             and data behind. Remove `foreign_keys(false)` from its options",
        ));
    }
    // Connections to one in memory either see different databases, or lock each other's tables.
    if file.is_empty() && pool.options().get_max_connections() > 1 {
        return Err(Error::refused(
            "the SQLite database is in memory, where several connections cannot work side by \
             side. Give its pool `max_connections(1)`, or use a file",
        ));
    }
    let must_migrate = migrate::is_needed(&mut connection, planner).await?;
    if must_migrate {
        let _setting_up = if file.is_empty() { None } else { Some(prepare(file.as_ref()).await?) };
        migrate::run(&mut connection, planner).await?;
    }
    let writer = Writer::new(pool.clone());
    let (readers, for_lookups) = (pool.clone(), Mutex::default());
    Ok((Sqlite { writer, readers, for_application: pool, for_lookups }, must_migrate))
}

impl Sqlite {
    /// Runs a query that has `most` rows or fewer.
    pub async fn look_up(&self, query: Query<'_>, most: usize) -> Result<Vec<SqliteRow>> {
        let query = query.on_sqlite()?;
        Ok(match &mut *self.for_lookups.lock().await {
            // This does not wait to be told that no row follows.
            Some(connection) if most == 1 => {
                Vec::from_iter(query.fetch_optional(connection).await?)
            }
            Some(connection) => query.fetch_all(connection).await?,
            None => query.fetch_all(&self.readers).await?,
        })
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

    /// Folds the log into the main file. If that fails, the next start reads the log.
    pub async fn close(&self) {
        // It refuses new queries at once. One that the application never ends must not be awaited.
        _ = tokio::time::timeout(Duration::from_secs(2), self.for_application.close()).await;
        self.readers.close().await;
        if let Some(connection) = self.for_lookups.lock().await.take() {
            _ = connection.close().await;
        }
        let writer = self.writer.finish().await;
        _ = writer.execute("PRAGMA wal_checkpoint(PASSIVE)").await;
        writer.close().await;
    }
}

/// Creates the file, for its owner alone, and returns its real path with a lock that keeps two
/// processes from migrating at once.
async fn prepare(path: &Path) -> Result<(PathBuf, File)> {
    let (named, path) = (path, path.to_owned());
    let prepared = tokio::task::spawn_blocking(move || {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        // Closing any handle to a database drops this process's locks on it, so open it only if new.
        if !path.exists() {
            private().create(true).open(&path)?;
        }
        let path = path.canonicalize()?;
        let mut lock_name = path.clone().into_os_string();
        lock_name.push("-lock");
        let lock = private().create(true).open(lock_name)?;
        lock.lock()?;
        Ok((path, lock))
    });
    prepared.await.map_err(Error::internal)?.map_err(|error| file_error(named, &error))
}

/// SQLite does not say why it cannot open a file, such as a backup that was restored as root.
fn not_opened(path: &Path, error: sqlx::Error) -> Error {
    const CANTOPEN: &str = "14";
    let code = error.as_database_error().and_then(|error| error.code());
    match (code.as_deref() == Some(CANTOPEN)).then(|| private().read(true).open(path)) {
        Some(Err(cause)) => Error::Internal(format!("{}: {cause}", path.display())),
        _ => error.into(),
    }
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

fn file_error(path: &Path, error: &io::Error) -> Error {
    Error::Internal(format!("cannot create {}: {error}", path.display()))
}
