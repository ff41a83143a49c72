//! Finds rows by a unique key on the caller's own thread. sqlx gives each connection a thread, and
//! the way there and back takes several times as long as such a query.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::types::{FromSql, FromSqlResult, ValueRef};
use rusqlite::{Connection, OpenFlags};

use super::sqlite_haste::Haste;
use crate::Time;

/// The counterpart of `sqlx::FromRow`.
pub(crate) trait FromColumns: Sized {
    fn from_columns(columns: &Columns<'_>) -> rusqlite::Result<Self>;
}

pub(crate) struct Columns<'a> {
    names: &'a [String],
    row: &'a rusqlite::Row<'a>,
}

impl Columns<'_> {
    pub fn get<T: FromSql>(&self, name: &str) -> rusqlite::Result<T> {
        let index = self.names.iter().position(|own| own == name);
        self.row.get(index.ok_or_else(|| rusqlite::Error::InvalidColumnName(name.to_owned()))?)
    }
}

impl FromSql for Time {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_i64().map(Self)
    }
}

#[derive(Debug)]
pub(super) struct Direct {
    path: PathBuf,
    mapped_bytes: u32,
    /// `None` once closed.
    state: Mutex<Option<State>>,
}

#[derive(Debug)]
struct State {
    connection: Option<Connection>,
    haste: Haste,
}

impl Direct {
    pub fn new(path: &Path, mapped_bytes: u32) -> Self {
        let state = State { connection: None, haste: Haste::new() };
        Self { path: path.to_owned(), mapped_bytes, state: Mutex::new(Some(state)) }
    }

    /// It never waits for a lock. Whatever goes wrong, the answer is `None`, and the caller's second
    /// try through sqlx waits or reports it.
    pub fn find<'a, T: FromColumns>(
        &self,
        select: &str,
        keys: impl Iterator<Item = &'a [u8]>,
    ) -> Option<Vec<T>> {
        let mut state = self.state.try_lock().ok()?;
        let State { connection, haste } = state.as_mut()?;
        let found = haste.run(|_| {
            // One that fails may be left within its transaction, and so in the past.
            let open = connection.take().or_else(|| self.connect().ok())?;
            let found = read(&open, &[select, " = $1"].concat(), keys).ok()?;
            *connection = Some(open);
            Some(found)
        })?;
        if found.is_none() {
            haste.rest();
        }
        found
    }

    pub fn close(&self) {
        _ = self.state.lock().map(|mut state| state.take());
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        connection.busy_timeout(Duration::ZERO)?;
        // Otherwise the statement is compiled again for each use.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.pragma_update(None, "mmap_size", self.mapped_bytes)?;
        Ok(connection)
    }
}

fn read<'a, T: FromColumns>(
    connection: &Connection,
    statement: &str,
    keys: impl Iterator<Item = &'a [u8]>,
) -> rusqlite::Result<Vec<T>> {
    // The file is then locked once, and not for each key.
    connection.prepare_cached("BEGIN")?.execute([])?;
    let mut statement = connection.prepare_cached(statement)?;
    let (mut names, mut found): (Vec<String>, Vec<T>) = (Vec::new(), Vec::new());
    for key in keys {
        let mut rows = statement.query([key])?;
        let Some(row) = rows.next()? else { continue };
        // Only a row tells, as a migration may have changed what `*` stands for.
        if names.is_empty() {
            names = row.as_ref().column_names().map(str::to_owned).collect();
        }
        found.push(T::from_columns(&Columns { names: &names, row })?);
    }
    connection.prepare_cached("COMMIT")?.execute([])?;
    Ok(found)
}
