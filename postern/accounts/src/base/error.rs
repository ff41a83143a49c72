use std::time::Duration;

use languages::t;

use crate::base::clock::duration_in_words;
use crate::rules::FieldError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was not done. All but the last two are worded for the visitor.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", .0.iter().map(|error| error.message.as_str()).collect::<Vec<_>>().join(" "))]
    Invalid(Vec<FieldError>),
    #[error("{}", t!("The link is invalid or it has expired."))]
    InvalidLink,
    #[error("{}", t!("Invalid email or password."))]
    InvalidCredentials,
    #[error("{}", too_many_attempts(*.0))]
    TooManyAttempts(Duration),
    #[error("{}", t!("You must log in to access this page."))]
    NotLoggedIn,
    #[error("{}", t!("This site does not offer that."))]
    NotOffered,
    #[error("{0}")]
    Refused(String),
    #[error("database: {}", cause_of(.0))]
    Database(#[from] sqlx::Error),
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub fn field(field: &str, message: impl Into<String>) -> Self {
        Self::Invalid(vec![FieldError::new(field, message)])
    }

    pub(crate) fn refused(reason: impl Into<String>) -> Self {
        Self::Refused(reason.into())
    }

    pub(crate) fn internal(cause: impl std::fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// A fault of the database's for which [`Self::is_outage`] holds.
    pub(crate) fn outage(cause: impl std::fmt::Display) -> Self {
        sqlx::Error::Io(std::io::Error::other(cause.to_string())).into()
    }

    /// For telling each of several callers about one fault.
    pub(crate) fn copy_of_fault(&self) -> Self {
        if self.is_outage() { Self::outage(self) } else { Self::internal(self) }
    }

    /// Whether a row could not be deleted because another refers to it.
    pub(crate) fn is_still_referred_to(&self) -> bool {
        let Self::Database(sqlx::Error::Database(error)) = self else { return false };
        // `ON DELETE RESTRICT` has a code of its own in each database.
        error.is_foreign_key_violation()
            || matches!(error.code().as_deref(), Some("1811" | "23001"))
    }

    /// Whether a row could not be written because another has its unique value.
    #[cfg(feature = "welcome")]
    pub(crate) fn is_a_duplicate(&self) -> bool {
        matches!(self, Self::Database(sqlx::Error::Database(error)) if error.is_unique_violation())
    }

    /// Whether PostgreSQL gave up waiting for a lock, which says nothing against the connection.
    #[cfg(feature = "postgres")]
    pub(crate) fn is_lock_timeout(&self) -> bool {
        matches!(self, Self::Database(sqlx::Error::Database(error)) if error.code().as_deref() == Some("55P03"))
    }

    /// Whether the database is out of reach, so that trying again later may well succeed.
    pub fn is_outage(&self) -> bool {
        match self {
            Self::Database(error) => is_outage(error),
            _ => false,
        }
    }
}

/// Without sqlx's preamble, or the line of PostgreSQL's own source that it adds.
pub(crate) fn cause_of(error: &sqlx::Error) -> String {
    match error {
        sqlx::Error::Io(cause) => cause.to_string(),
        sqlx::Error::Database(cause) => cause.message().to_owned(),
        _ => error.to_string(),
    }
}

fn too_many_attempts(wait: Duration) -> String {
    t!(
        "Too many attempts. Try again in {duration}.",
        duration = duration_in_words(rounded_up(wait))
    )
}

fn rounded_up(wait: Duration) -> Duration {
    let seconds = wait.as_secs() + u64::from(wait.subsec_nanos() > 0);
    let unit = [3600, 60].into_iter().find(|&unit| seconds > unit).unwrap_or(1);
    Duration::from_secs(seconds.next_multiple_of(unit))
}

fn is_outage(error: &sqlx::Error) -> bool {
    use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Tls};
    match error {
        Io(_) | Tls(_) | PoolTimedOut | PoolClosed => true,
        #[cfg(feature = "sqlite")]
        Database(error) if error.try_downcast_ref::<sqlx::sqlite::SqliteError>().is_some() => {
            // Busy, read-only and full, in the low byte.
            let code = error.code().and_then(|code| code.parse::<u32>().ok());
            code.is_some_and(|code| matches!(code & 0xff, 5 | 8 | 13))
        }
        // A lost connection, a deadlock, exhaustion or shutdown; read-only; idle in a transaction; a lock.
        Database(error) => error.code().is_some_and(|code| {
            ["08", "40", "53", "57", "25006", "25P03", "55P03"]
                .iter()
                .any(|class| code.starts_with(class))
        }),
        _ => false,
    }
}
