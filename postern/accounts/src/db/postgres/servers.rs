//! Opens a connection: to the host that takes writes, in the way that a pooler in between allows.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Executor, PgConnection, Row};
use tokio::sync::OnceCell;
use tokio::time::timeout;

use super::PostgresUrl;
use super::tls::Relay;
use crate::base::error::cause_of;
use crate::rules::is_invisible;
use crate::{Error, Result};

pub(super) struct Connection {
    pub raw: PgConnection,
    /// Each transaction may get another of the server's connections, so nothing outlasts one:
    /// neither a prepared statement, nor a setting, nor a lock.
    pub is_pooled: bool,
    pub is_read_only: bool,
    /// How many connections the role or the database is limited to, if either is.
    pub limit: Option<u32>,
}

pub(super) struct Miss {
    pub fault: String,
    /// The host in use is up, and has no connection to spare.
    pub is_full: bool,
}

pub(super) struct Servers {
    pub url: PostgresUrl,
    /// For each host, once it needs one.
    relays: Vec<OnceCell<Relay>>,
    /// The host to try first: the last that took writes.
    preferred: AtomicUsize,
    is_pooled: AtomicBool,
}

impl Servers {
    pub fn new(url: &PostgresUrl) -> Self {
        Self {
            url: url.clone(),
            relays: url.hosts.iter().map(|_| OnceCell::new()).collect(),
            preferred: AtomicUsize::new(0),
            is_pooled: AtomicBool::new(url.names_pooler),
        }
    }

    pub fn are_several(&self) -> bool {
        self.url.hosts.len() > 1
    }

    pub fn is_pooled(&self) -> bool {
        self.is_pooled.load(Ordering::Relaxed)
    }

    /// A connection, and the options that open more like it. Each host gets the URL's time-out, or
    /// `at_least`.
    pub async fn connect(&self, at_least: Duration) -> Result<(Connection, PgConnectOptions)> {
        self.find(at_least).await.map_err(|miss| Error::outage(miss.fault))
    }

    /// The same, with why no host would do.
    pub async fn find(&self, at_least: Duration) -> Result<(Connection, PgConnectOptions), Miss> {
        let (hosts, first) = (&self.url.hosts, self.preferred.load(Ordering::Relaxed));
        let (mut faults, mut is_full): (Vec<String>, bool) = Default::default();
        for index in (first..hosts.len()).chain(0..first) {
            let host = &hosts[index];
            let fault =
                match timeout(self.url.connect_timeout.max(at_least), self.connect_to(index)).await
                {
                    // One of several is a standby, where a log-in could outlive its revocation.
                    Ok(Ok((connection, _))) if connection.is_read_only && self.are_several() => {
                        "is read-only".to_owned()
                    }
                    Ok(Ok(found)) => {
                        self.preferred.store(index, Ordering::Relaxed);
                        return Ok(found);
                    }
                    Ok(Err(error)) => {
                        is_full |= index == first && has_no_room(&error);
                        format!("cannot be used ({})", self.without_secrets(&error))
                    }
                    Err(_) => "did not answer".to_owned(),
                };
            let place = host
                .get_socket()
                .map_or_else(|| host.get_host().to_owned(), |path| path.display().to_string());
            faults.push(format!("PostgreSQL at {place}:{} {fault}", host.get_port()));
        }
        Err(Miss { fault: faults.join("; "), is_full })
    }

    async fn connect_to(&self, index: usize) -> sqlx::Result<(Connection, PgConnectOptions)> {
        let open = async |options: PgConnectOptions| -> sqlx::Result<_> {
            Ok((Connection::examine(options.connect().await?).await?, options))
        };
        let options = self.url.tls.route(&self.url.hosts[index], &self.relays[index]).await?;
        if !self.is_pooled() {
            match open(options.clone()).await {
                Ok(direct) if !direct.0.is_pooled => return Ok(direct),
                Err(error) if !error.to_string().contains("extra_float_digits") => {
                    return Err(error);
                }
                _ => self.is_pooled.store(true, Ordering::Relaxed),
            }
        }
        open(options.extra_float_digits(None).statement_cache_capacity(0)).await
    }

    pub fn outage(&self, error: &sqlx::Error) -> Error {
        Error::outage(format!("PostgreSQL cannot be used ({})", self.without_secrets(error)))
    }

    fn without_secrets(&self, error: &sqlx::Error) -> String {
        let mut words = cause_of(error);
        if let Some(password) = self.url.password.as_deref().filter(|text| !text.is_empty()) {
            words = words.replace(password, "…");
        }
        words.chars().filter(|&c| !is_invisible(c)).take(300).collect()
    }
}

impl Connection {
    /// sqlx sends `extra_float_digits` as it connects. A pooler refuses it or keeps it back, and so
    /// gives itself away.
    pub async fn examine(mut raw: PgConnection) -> sqlx::Result<Self> {
        let ask = "SELECT source <> 'client', current_setting('transaction_read_only') = 'on',
                 (SELECT min(most) FROM (
                     SELECT rolconnlimit FROM pg_roles WHERE rolname = session_user AND NOT rolsuper
                     UNION ALL SELECT datconnlimit FROM pg_database WHERE datname = current_database()
                 ) limits (most) WHERE most > 0)
             FROM pg_settings WHERE name = 'extra_float_digits'";
        let row = raw.fetch_one(ask).await?;
        let limit = row.try_get::<Option<i32>, _>(2)?.map(i32::unsigned_abs);
        Ok(Self { raw, is_pooled: row.try_get(0)?, is_read_only: row.try_get(1)?, limit })
    }
}

pub(super) async fn is_read_only(raw: &mut PgConnection) -> sqlx::Result<bool> {
    raw.fetch_one("SELECT current_setting('transaction_read_only') = 'on'").await?.try_get(0)
}

/// `too_many_connections`, whether for the server, the database or the role.
fn has_no_room(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|error| error.code().as_deref() == Some("53300"))
}
