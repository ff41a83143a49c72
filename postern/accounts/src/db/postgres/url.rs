//! A PostgreSQL URL as libpq reads it. sqlx takes one host, and passes over a misspelt parameter.

use std::ops::Deref;
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use super::tls::Tls;

const EXPECTED: &str = "expected postgres://USER:PASSWORD@HOST/DATABASE, with any punctuation in \
                        USER and PASSWORD percent-encoded";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const CONNECTIONS: u32 = 16;

/// The parameters that sqlx obeys, beside `host` and `port`.
const FOR_SQLX: &[&str] = &[
    "application_name",
    "dbname",
    "hostaddr",
    "options",
    "password",
    "ssl-ca",
    "ssl-cert",
    "ssl-key",
    "ssl-mode",
    "ssl-root-cert",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "statement-cache-capacity",
    "user",
];
/// libpq's tuning, on which no protection depends. Deadlines do the work of its keep-alives.
const HARMLESS: &[&str] = &[
    "client_encoding",
    "fallback_application_name",
    "keepalives",
    "keepalives_count",
    "keepalives_idle",
    "keepalives_interval",
    "load_balance_hosts",
    "sslcompression",
    "sslsni",
    "tcp_user_timeout",
];
/// libpq's variables that ask for a protection and that sqlx does not read, with their parameters.
const VARIABLES: &[(&str, &str)] = &[
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGREQUIREAUTH", "require_auth"),
    ("PGREQUIREPEER", "requirepeer"),
    ("PGREQUIRESSL", "requiressl"),
];

/// It dereferences to the options of its first host, and does not print.
#[derive(Clone)]
pub struct PostgresUrl {
    /// Never empty.
    pub(super) hosts: Vec<PgConnectOptions>,
    pub(super) connect_timeout: Duration,
    /// The URL says that a pooler is in between, so there is no need to find that out.
    pub(super) names_pooler: bool,
    pub(super) password: Option<String>,
    pub(super) tls: Tls,
    pub(super) connections: u32,
}

impl PostgresUrl {
    /// Sets the size of the pool that Postern opens, in place of 16.
    pub fn set_connections(&mut self, at_most: u32) {
        self.connections = at_most.max(1);
    }
}

impl Deref for PostgresUrl {
    type Target = PgConnectOptions;

    fn deref(&self) -> &PgConnectOptions {
        &self.hosts[0]
    }
}

#[derive(Default)]
struct Parts {
    hosts: Vec<String>,
    ports: Vec<String>,
    for_sqlx: Vec<(String, String)>,
    connect_timeout: Option<Duration>,
    names_pooler: bool,
    /// `ssl=true`.
    needs_tls: bool,
    /// `channel_binding=require`. sqlx cannot do that, but `verify-full` also shuts out a man in the middle.
    needs_full_check: bool,
}

impl FromStr for PostgresUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (_, rest) = text.split_once("://").filter(|_| !text.contains('#')).ok_or(EXPECTED)?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        // A password with `@` and `/` in it. A part of it would be looked up, and named, as the host.
        if database.split_once('@').is_some_and(|(_, after)| after.contains('/')) {
            return Err(EXPECTED.to_owned());
        }
        let (credentials, hosts) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));

        let mut parts = Parts::default();
        for host in hosts.split(',') {
            let colon = host.rfind(':').filter(|&colon| !host[colon..].contains(']'));
            let (host, port) = colon.map_or((host, ""), |at| (&host[..at], &host[at + 1..]));
            parts.hosts.push(decode(host.trim())?);
            parts.ports.push(port.trim().to_owned());
        }
        for (name, value) in [("user", user), ("password", password), ("dbname", database)] {
            if !value.is_empty() {
                parts.for_sqlx.push((name.to_owned(), decode(value)?));
            }
        }
        let parameters = url::form_urlencoded::parse(query.as_bytes());
        // A `?` in a password would begin the parameters, which errors name.
        for (name, value) in parameters {
            let may_hold_password = query.contains('@') && meant_by(&name).is_none();
            parts
                .take(&name, &value)
                .map_err(|fault| if may_hold_password { EXPECTED.to_owned() } else { fault })?;
        }
        for (variable, name) in VARIABLES {
            let value = std::env::var(variable).unwrap_or_default();
            if !value.is_empty() && parameters.clone().all(|(given, _)| given != *name) {
                parts
                    .take(name, &value)
                    .map_err(|fault| format!("with {variable} set, {fault}"))?;
            }
        }
        parts.finish()
    }
}

impl Parts {
    fn take(&mut self, name: &str, value: &str) -> Result<(), String> {
        let list = || value.split(',').map(|item| item.trim().to_owned()).collect();
        let mut pass_on = |name: &str, value: &str| {
            self.for_sqlx.push((name.to_owned(), value.to_owned()));
        };
        match (name, value) {
            ("host", _) => self.hosts = list(),
            ("port", _) => self.ports = list(),
            ("ssl", "true") | ("requiressl", "1") => self.needs_tls = true,
            ("channel_binding", "require") => self.needs_full_check = true,
            ("pgbouncer", "true" | "false") => self.names_pooler = value == "true",
            ("connect_timeout", _) => {
                let seconds: u16 =
                    value.parse().map_err(|_| "expected whole seconds for connect_timeout")?;
                self.connect_timeout =
                    Some(Duration::from_secs(if seconds > 0 { seconds.into() } else { 3600 }));
            }
            ("target_session_attrs", "any" | "read-write" | "primary")
            | ("channel_binding" | "gssencmode", "disable" | "prefer")
            | ("requiressl", "0") => {}
            ("target_session_attrs", _) => {
                return Err("expected target_session_attrs=read-write, as the site writes".into());
            }
            ("channel_binding", _) => {
                return Err("expected disable, prefer or require for channel_binding".into());
            }
            ("gssencmode" | "require_auth" | "requirepeer", _) => {
                return Err(format!(
                    "{name} is not supported. Remove it, and use sslmode=verify-full to know the server"
                ));
            }
            _ if HARMLESS.contains(&name) => {}
            _ if FOR_SQLX.contains(&name) => pass_on(name, value),
            _ if name.starts_with("options[") && name.ends_with(']') => pass_on(name, value),
            _ => return Err(unknown(name)),
        }
        Ok(())
    }

    fn finish(self) -> Result<PostgresUrl, String> {
        if self.ports.len() != 1 && self.ports.len() != self.hosts.len() {
            return Err("expected one port, or one for each host".to_owned());
        }
        if std::env::var("PGSSLMODE")
            .is_ok_and(|mode| !mode.is_empty() && mode.parse::<PgSslMode>().is_err())
        {
            return Err("expected a mode such as verify-full in PGSSLMODE".to_owned());
        }
        let tls = Tls::new(&self.for_sqlx);
        let options = |(host, port): (&String, &String)| -> Result<PgConnectOptions, String> {
            let mut url = Url::parse("postgres:///").map_err(|_| EXPECTED)?;
            let mut query = url.query_pairs_mut();
            query.extend_pairs(&self.for_sqlx);
            if !host.is_empty() {
                query.append_pair("host", host.trim_matches(['[', ']']));
            }
            if let Some(port) = port_number(port)? {
                query.append_pair("port", &port.to_string());
            }
            drop(query);
            let options = PgConnectOptions::from_url(&url);
            let options = options.map_err(|error| format!("{EXPECTED} ({error})"))?;
            // Each can only raise the mode.
            let mode = match options.get_ssl_mode() {
                _ if self.needs_full_check => PgSslMode::VerifyFull,
                PgSslMode::Disable | PgSslMode::Allow | PgSslMode::Prefer if self.needs_tls => {
                    PgSslMode::Require
                }
                mode => mode,
            };
            tls.settle(options.ssl_mode(mode).disable_statement_logging())
        };
        let hosts = self.hosts.iter().zip(self.ports.iter().cycle()).map(options);
        let password = self.for_sqlx.iter().rfind(|(name, _)| name == "password");
        Ok(PostgresUrl {
            hosts: hosts.collect::<Result<_, _>>()?,
            connect_timeout: self.connect_timeout.unwrap_or(CONNECT_TIMEOUT),
            names_pooler: self.names_pooler,
            password: password.map(|(_, password)| password.clone()),
            tls,
            connections: CONNECTIONS,
        })
    }
}

fn decode(text: &str) -> Result<String, String> {
    Ok(percent_decode_str(text).decode_utf8().map_err(|_| EXPECTED)?.into_owned())
}

fn port_number(text: &str) -> Result<Option<u16>, String> {
    (!text.is_empty()).then(|| text.parse().map_err(|_| EXPECTED.to_owned())).transpose()
}

fn meant_by(name: &str) -> Option<&'static str> {
    let bare = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    FOR_SQLX.iter().copied().rfind(|known| bare(known) == bare(name))
}

fn unknown(name: &str) -> String {
    match meant_by(name) {
        Some(known) => format!("the parameter {name:?} is not known; expected {known}"),
        None => format!("the parameter {name:?} is not known; correct it or remove it"),
    }
}
