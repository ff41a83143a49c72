use std::fmt;

use crate::settings::BadSettings;

/// Why Postern could not start. Its message says what to do.
#[non_exhaustive]
pub enum StartError {
    /// Some settings are missing or malformed.
    Settings(BadSettings),
    /// The database is out of reach, or its tables are behind or clash with Postern's.
    Database(accounts::Error),
    /// The router lacks something that Postern needs, or has a route that Postern has too.
    Routes(String),
    /// Anything else, such as a hook that failed.
    Other(accounts::Error),
}

impl fmt::Display for StartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Settings(faults) => faults.fmt(f),
            // The database did open, and its tables are what is wrong.
            Self::Database(refusal @ accounts::Error::Refused(_)) => refusal.fmt(f),
            Self::Database(error) => write!(f, "DATABASE_URL: cannot open the database: {error}"),
            Self::Routes(fault) => f.write_str(fault),
            Self::Other(error) => error.fmt(f),
        }
    }
}

/// The same as `Display`, because this is what `unwrap` and a `main` that returns an error print.
impl fmt::Debug for StartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for StartError {}

impl From<BadSettings> for StartError {
    fn from(faults: BadSettings) -> Self {
        Self::Settings(faults)
    }
}
