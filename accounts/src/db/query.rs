use std::borrow::Cow;

use sqlx::error::BoxDynError;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{Arguments, AssertSqlSafe, Encode, FromRow, Postgres, SqlSafeStr, SqlStr, Sqlite, Type};

use crate::Result;

/// A statement and the values for its `$1`, `$2`, … It takes only a literal as the statement, so
/// nobody's text can become SQL.
#[macro_export]
macro_rules! sql {
    ($statement:literal $(, $value:expr)* $(,)?) => {
        $crate::db::Query::new($statement, &[$(&$value),*])
    };
}

pub struct Query<'a> {
    statement: Cow<'static, str>,
    values: &'a [&'a dyn Param],
    lock: &'static str,
}

impl<'a> Query<'a> {
    pub fn new(statement: &'static str, values: &'a [&'a dyn Param]) -> Self {
        Self { statement: statement.into(), values, lock: "" }
    }

    /// For a statement put together from names in the code or the schema, never from input.
    pub fn assembled(statement: String, values: &'a [&'a dyn Param]) -> Self {
        Self { statement: statement.into(), values, lock: "" }
    }

    /// Holds the selected rows until the transaction ends. SQLite has one writer, and needs no lock.
    pub fn for_update(self) -> Self {
        Self { lock: " FOR UPDATE", ..self }
    }

    /// Like [`Self::for_update`], but passes over rows that another transaction holds.
    pub fn skip_locked(self) -> Self {
        Self { lock: " FOR UPDATE SKIP LOCKED", ..self }
    }

    /// Keeps the selected rows from being deleted until the transaction ends. Many can do so at once.
    pub(crate) fn for_key_share(self) -> Self {
        Self { lock: " FOR KEY SHARE", ..self }
    }

    /// Like [`Self::for_update`] in a join, for the rows of the table that it calls `u` alone.
    pub(crate) fn for_update_of_u(self) -> Self {
        Self { lock: " FOR UPDATE OF u", ..self }
    }

    pub(super) fn statement(&self) -> &str {
        &self.statement
    }

    pub(super) fn on_sqlite(self) -> Result<sqlx::query::Query<'static, Sqlite, SqliteArguments>> {
        let mut arguments = SqliteArguments::default();
        self.bind_for_sqlite(&mut arguments)?;
        Ok(sqlx::query_with(trusted(self.statement), arguments))
    }

    pub(super) fn on_postgres(
        mut self,
    ) -> Result<sqlx::query::Query<'static, Postgres, PgArguments>> {
        let mut arguments = PgArguments::default();
        self.bind_for_postgres(&mut arguments)?;
        if !self.lock.is_empty() {
            self.statement.to_mut().push_str(self.lock);
        }
        Ok(sqlx::query_with(trusted(self.statement), arguments))
    }

    pub(super) fn bind_for_sqlite(&self, arguments: &mut SqliteArguments) -> Result<()> {
        for value in self.values {
            value.add_to_sqlite(arguments).map_err(sqlx::Error::Encode)?;
        }
        Ok(())
    }

    pub(super) fn bind_for_postgres(&self, arguments: &mut PgArguments) -> Result<()> {
        for value in self.values {
            value.add_to_postgres(arguments).map_err(sqlx::Error::Encode)?;
        }
        Ok(())
    }
}

/// `count` of them, beginning with `$first`: for a list after `IN`.
pub fn placeholders(first: usize, count: usize) -> String {
    (first..first + count).map(|index| format!("${index}")).collect::<Vec<_>>().join(",")
}

/// `values` for a list after `IN`, padded with repeats so that there are few statements to prepare.
pub(crate) fn padded<'a, T: Param + 'a>(
    values: impl ExactSizeIterator<Item = &'a T> + Clone,
) -> Vec<&'a dyn Param> {
    let length = values.len().next_power_of_two();
    values.cycle().take(length).map(|value| value as &dyn Param).collect()
}

fn trusted(statement: Cow<'static, str>) -> SqlStr {
    AssertSqlSafe(statement).into_sql_str()
}

/// A value that both databases can bind. An `Option` has to own what it holds.
pub trait Param: Sync {
    fn add_to_sqlite(&self, arguments: &mut SqliteArguments) -> Result<(), BoxDynError>;
    fn add_to_postgres(&self, arguments: &mut PgArguments) -> Result<(), BoxDynError>;
}

impl<T> Param for T
where
    T: for<'q> Encode<'q, Sqlite>
        + Type<Sqlite>
        + for<'q> Encode<'q, Postgres>
        + Type<Postgres>
        + Sync,
{
    fn add_to_sqlite(&self, arguments: &mut SqliteArguments) -> Result<(), BoxDynError> {
        arguments.add(self)
    }

    fn add_to_postgres(&self, arguments: &mut PgArguments) -> Result<(), BoxDynError> {
        arguments.add(self)
    }
}

/// A tuple, or a struct that derives `sqlx::FromRow`.
pub trait Row: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send {}

impl<T> Row for T where T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send {}

pub(super) fn decode<R: sqlx::Row, T: for<'r> FromRow<'r, R>>(rows: Vec<R>) -> Result<Vec<T>> {
    Ok(rows.iter().map(T::from_row).collect::<Result<_, _>>()?)
}
