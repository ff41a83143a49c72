//! Opens a connection: to the host that takes writes, in the way that a pooler in between allows.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{PgConnection, Row};
use tokio::time::timeout;

use super::PostgresUrl;
use crate::rules::is_invisible;
use crate::{Error, Result};

pub(super) struct Connection {
    pub raw: PgConnection,
    /// Each transaction may get another of the server's connections, so nothing outlasts one:
    /// neither a prepared statement, nor a setting, nor a lock.
    pub is_pooled: bool,
    pub is_read_only: bool,
}

pub(super) struct Servers {
    url: PostgresUrl,
    /// The host to try first: the last that took writes.
    preferred: AtomicUsize,
    is_pooled: AtomicBool,
}

impl Servers {
    pub fn new(url: &PostgresUrl) -> Self {
        Self {
            url: url.clone(),
            preferred: AtomicUsize::new(0),
            is_pooled: AtomicBool::new(url.names_pooler),
        }
    }

    /// Each host gets the URL's time-out, or `at_least`.
    pub async fn connect(&self, at_least: Duration) -> Result<Connection> {
        let (hosts, first) = (&self.url.hosts, self.preferred.load(Ordering::Relaxed));
        let mut faults: Vec<String> = Vec::new();
        for index in (first..hosts.len()).chain(0..first) {
            let host = &hosts[index];
            let fault = match timeout(self.url.connect_timeout.max(at_least), self.connect_to(host))
                .await
            {
                // One of several is a standby, where a log-in could outlive its revocation.
                Ok(Ok(connection)) if connection.is_read_only && hosts.len() > 1 => {
                    "is read-only".to_owned()
                }
                Ok(Ok(connection)) => {
                    self.preferred.store(index, Ordering::Relaxed);
                    return Ok(connection);
                }
                Ok(Err(error)) => format!("cannot be used ({})", self.without_secrets(&error)),
                Err(_) => "did not answer".to_owned(),
            };
            let place = host
                .get_socket()
                .map_or_else(|| host.get_host().to_owned(), |path| path.display().to_string());
            faults.push(format!("PostgreSQL at {place}:{} {fault}", host.get_port()));
        }
        Err(Error::outage(faults.join("; ")))
    }

    /// sqlx sends `extra_float_digits` as it connects. A pooler refuses it or keeps it back, and so
    /// gives itself away.
    async fn connect_to(&self, host: &PgConnectOptions) -> sqlx::Result<Connection> {
        if !self.is_pooled.load(Ordering::Relaxed) {
            match self.open(host.clone()).await {
                Ok(direct) if !direct.is_pooled => return Ok(direct),
                Err(error) if !error.to_string().contains("extra_float_digits") => {
                    return Err(error);
                }
                _ => self.is_pooled.store(true, Ordering::Relaxed),
            }
        }
        self.open(host.clone().extra_float_digits(None).statement_cache_capacity(0)).await
    }

    fn without_secrets(&self, error: &sqlx::Error) -> String {
        let mut words = error.to_string();
        if let Some(password) = self.url.password.as_deref().filter(|text| !text.is_empty()) {
            words = words.replace(password, "…");
        }
        words.chars().filter(|&c| !is_invisible(c)).take(300).collect()
    }

    async fn open(&self, options: PgConnectOptions) -> sqlx::Result<Connection> {
        // Boxed, or every query would carry the state of this rare work.
        let mut raw = Box::pin(self.url.tls.connect(options)).await?;
        let row = sqlx::raw_sql(
            "SELECT source <> 'client', current_setting('transaction_read_only') = 'on'
             FROM pg_settings WHERE name = 'extra_float_digits'",
        )
        .fetch_one(&mut raw)
        .await?;
        Ok(Connection { raw, is_pooled: row.try_get(0)?, is_read_only: row.try_get(1)? })
    }
}
