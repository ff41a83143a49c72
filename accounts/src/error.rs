use std::time::Duration;

use crate::clock::duration_in_words;
use crate::rules::FieldError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was not done. All but the last two are worded for the visitor.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", .0.iter().map(|error| error.message.as_str()).collect::<Vec<_>>().join(" "))]
    Invalid(Vec<FieldError>),
    #[error("The link is invalid or it has expired.")]
    InvalidLink,
    #[error("Invalid email or password.")]
    InvalidCredentials,
    #[error("Too many attempts. Try again in {}.", duration_in_words(rounded_up(*.0)))]
    TooManyAttempts(Duration),
    #[error("You must log in to access this page.")]
    NotLoggedIn,
    #[error("This site does not offer that.")]
    NotOffered,
    #[error("{0}")]
    Refused(String),
    #[error("database: {0}")]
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

    /// Whether the database is out of reach, so that trying again later may well succeed.
    pub fn is_outage(&self) -> bool {
        match self {
            Self::Database(error) => crate::db::is_outage(error),
            _ => false,
        }
    }
}

fn rounded_up(wait: Duration) -> Duration {
    let seconds = wait.as_secs() + u64::from(wait.subsec_nanos() > 0);
    let unit = [3600, 60].into_iter().find(|&unit| seconds > unit).unwrap_or(1);
    Duration::from_secs(seconds.next_multiple_of(unit))
}
