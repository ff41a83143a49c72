//! PostgreSQL, which may fail over to another host and may be behind a pooler.

pub(super) mod migrate;
mod pool;
mod servers;
mod tls;
mod url;
mod warnings;

pub(super) use pool::{Lease, Pool};
pub use url::PostgresUrl;

use crate::Result;

/// For the first connection, as a database that was asleep is slow to answer it.
const TIME_TO_WAKE: std::time::Duration = std::time::Duration::from_secs(9);

/// Also says whether any migration was applied.
pub(super) async fn open(url: &PostgresUrl) -> Result<(Pool, bool)> {
    let servers = servers::Servers::new(url);
    let has_migrated = migrate::run(servers.connect(TIME_TO_WAKE).await?).await?;
    Ok((Pool::new(servers), has_migrated))
}

/// One connection, without deadlines, to a database that has not been migrated.
pub(super) async fn connect(url: &PostgresUrl) -> Result<sqlx::PgConnection> {
    Ok(servers::Servers::new(url).connect(TIME_TO_WAKE).await?.raw)
}
