//! Which database to use: one that Postern opens by its URL, or the application's own pool.

use std::path::PathBuf;
use std::str::FromStr;

/// The database that holds the accounts. It does not print, as it may hold a password.
#[derive(Clone)]
#[non_exhaustive]
pub enum Database {
    /// Postern opens it, and closes it.
    Url(DatabaseUrl),
    /// The application's pool, which Postern shares and never closes.
    #[cfg(feature = "postgres")]
    Postgres(sqlx::PgPool),
    /// The application's pool, which Postern shares and never closes.
    #[cfg(feature = "sqlite")]
    Sqlite(sqlx::SqlitePool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DatabaseKind {
    Sqlite,
    Postgres,
}

/// Where the database is. It does not print, as it may hold a password.
#[derive(Clone)]
pub enum DatabaseUrl {
    Sqlite(PathBuf),
    #[cfg(feature = "postgres")]
    Postgres(Box<super::postgres::PostgresUrl>),
}

impl Database {
    pub fn kind(&self) -> DatabaseKind {
        match self {
            Self::Url(DatabaseUrl::Sqlite(_)) => DatabaseKind::Sqlite,
            #[cfg(feature = "sqlite")]
            Self::Sqlite(_) => DatabaseKind::Sqlite,
            #[cfg(feature = "postgres")]
            Self::Url(DatabaseUrl::Postgres(_)) | Self::Postgres(_) => DatabaseKind::Postgres,
        }
    }
}

impl From<DatabaseUrl> for Database {
    fn from(url: DatabaseUrl) -> Self {
        Self::Url(url)
    }
}

#[cfg(feature = "postgres")]
impl From<sqlx::PgPool> for Database {
    fn from(pool: sqlx::PgPool) -> Self {
        Self::Postgres(pool)
    }
}

#[cfg(feature = "sqlite")]
impl From<sqlx::SqlitePool> for Database {
    fn from(pool: sqlx::SqlitePool) -> Self {
        Self::Sqlite(pool)
    }
}

impl DatabaseKind {
    /// The name of its Cargo feature, and of its folder of migrations.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "sqlite",
            Self::Postgres => "postgres",
        }
    }

    #[cfg(not(all(feature = "sqlite", feature = "postgres")))]
    pub(super) fn is_off(self) -> String {
        format!(
            "this program was built without that database. Add the Cargo feature \"{}\" to its \
             `postern` dependency",
            self.name()
        )
    }
}

impl FromStr for DatabaseUrl {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        const EXPECTED: &str = "expected sqlite://PATH or postgres://USER:PASSWORD@HOST/DATABASE";
        match url.split_once(':').map(|(scheme, _)| scheme) {
            #[cfg(feature = "sqlite")]
            Some("sqlite") => super::sqlite::path_of(url).map(Self::Sqlite),
            #[cfg(not(feature = "sqlite"))]
            Some("sqlite") => Err(DatabaseKind::Sqlite.is_off()),
            #[cfg(feature = "postgres")]
            Some("postgres" | "postgresql") => url.parse().map(Box::new).map(Self::Postgres),
            #[cfg(not(feature = "postgres"))]
            Some("postgres" | "postgresql") => Err(DatabaseKind::Postgres.is_off()),
            _ => Err(EXPECTED.to_owned()),
        }
    }
}

impl DatabaseUrl {
    /// What the operator should know of the database, once it has been migrated.
    pub async fn warnings(&self) -> Vec<String> {
        match self {
            Self::Sqlite(_) => Vec::new(),
            #[cfg(feature = "postgres")]
            Self::Postgres(url) => url.warnings().await,
        }
    }
}
