use std::borrow::Cow;

use sqlx::error::BoxDynError;
#[cfg(feature = "postgres")]
use sqlx::postgres::{PgArguments, PgRow, Postgres};
#[cfg(feature = "sqlite")]
use sqlx::sqlite::{Sqlite, SqliteArguments, SqliteRow};
use sqlx::{Arguments, AssertSqlSafe, Encode, FromRow, SqlSafeStr, SqlStr, Type};

use crate::Result;

/// A statement and the values for its `$1`, `$2`, … It takes only a literal as the statement, so
/// nobody's text can become SQL.
///
/// In a statement that runs often, write `LIMIT $1 + 0`. With a bare parameter there, SQLite compiles the
/// statement again each time.
#[macro_export]
macro_rules! sql {
    ($statement:literal $(, $value:expr)* $(,)?) => {
        $crate::db::Query::new($statement, &[$(&$value),*])
    };
}

pub struct Query<'a> {
    statement: Cow<'static, str>,
    values: &'a [&'a dyn Param],
    #[cfg_attr(not(feature = "postgres"), allow(dead_code))]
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

    #[cfg(feature = "sqlite")]
    pub(super) fn on_sqlite(self) -> Result<sqlx::query::Query<'static, Sqlite, SqliteArguments>> {
        let mut arguments = SqliteArguments::default();
        for value in self.values {
            value.add_to_sqlite(&mut arguments).map_err(sqlx::Error::Encode)?;
        }
        Ok(sqlx::query_with(trusted(self.statement), arguments))
    }

    #[cfg(feature = "postgres")]
    pub(super) fn on_postgres(
        mut self,
    ) -> Result<sqlx::query::Query<'static, Postgres, PgArguments>> {
        let mut arguments = PgArguments::default();
        for value in self.values {
            value.add_to_postgres(&mut arguments).map_err(sqlx::Error::Encode)?;
        }
        if !self.lock.is_empty() {
            self.statement.to_mut().push_str(self.lock);
        }
        Ok(sqlx::query_with(trusted(self.statement), arguments))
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

/// Declares a trait that stands for `bounds` while its database's Cargo feature is on, and that
/// every type has while it is off. A `where` clause cannot take `#[cfg]`.
macro_rules! bound {
    ($name:ident, $feature:literal, $($bounds:tt)*) => {
        #[cfg(feature = $feature)]
        pub trait $name: $($bounds)* {}
        #[cfg(feature = $feature)]
        impl<T: $($bounds)*> $name for T {}
        #[cfg(not(feature = $feature))]
        pub trait $name {}
        #[cfg(not(feature = $feature))]
        impl<T> $name for T {}
    };
}

bound!(ToSqlite, "sqlite", for<'q> Encode<'q, Sqlite> + Type<Sqlite>);
bound!(ToPostgres, "postgres", for<'q> Encode<'q, Postgres> + Type<Postgres>);
bound!(FromSqlite, "sqlite", for<'r> FromRow<'r, SqliteRow>);
bound!(FromPostgres, "postgres", for<'r> FromRow<'r, PgRow>);

/// A value that each database in the build can bind. An `Option` has to own what it holds.
pub trait Param: Sync {
    #[cfg(feature = "sqlite")]
    fn add_to_sqlite(&self, arguments: &mut SqliteArguments) -> Result<(), BoxDynError>;
    #[cfg(feature = "postgres")]
    fn add_to_postgres(&self, arguments: &mut PgArguments) -> Result<(), BoxDynError>;
}

impl<T: ToSqlite + ToPostgres + Sync> Param for T {
    #[cfg(feature = "sqlite")]
    fn add_to_sqlite(&self, arguments: &mut SqliteArguments) -> Result<(), BoxDynError> {
        arguments.add(self)
    }

    #[cfg(feature = "postgres")]
    fn add_to_postgres(&self, arguments: &mut PgArguments) -> Result<(), BoxDynError> {
        arguments.add(self)
    }
}

/// A tuple, or a struct that derives `sqlx::FromRow`.
pub trait Row: FromSqlite + FromPostgres + Send {}

impl<T: FromSqlite + FromPostgres + Send> Row for T {}

/// What a statement has returned, as its database's driver gives it.
pub(super) enum Rows {
    #[cfg(feature = "sqlite")]
    Sqlite(Vec<SqliteRow>),
    #[cfg(feature = "postgres")]
    Postgres(Vec<PgRow>),
}

impl Rows {
    pub fn decode<T: Row>(self) -> Result<Vec<T>> {
        match self {
            #[cfg(feature = "sqlite")]
            Self::Sqlite(rows) => decode(rows),
            #[cfg(feature = "postgres")]
            Self::Postgres(rows) => decode(rows),
        }
    }
}

pub(super) fn decode<R: sqlx::Row, T: for<'r> FromRow<'r, R>>(rows: Vec<R>) -> Result<Vec<T>> {
    Ok(rows.iter().map(T::from_row).collect::<Result<_, _>>()?)
}
