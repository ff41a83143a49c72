//! Which certificates `sslmode` and `sslrootcert` trust, as libpq reads them.
//!
//! sqlx adds a file of authorities to the system's, where libpq trusts the file alone, and it has no
//! way to be given a verifier. So with such a file, a [`Relay`] does the TLS.

mod relay;
mod verifier;

use std::env;
use std::path::Path;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio::sync::OnceCell;

pub(super) use self::relay::Relay;

const SYSTEM: &str = "system";

/// What a URL, and failing that the environment, says of TLS beside its mode.
#[derive(Clone)]
pub(super) struct Tls {
    /// This and the next two are each a path, or the text of a PEM file.
    authorities: Option<String>,
    certificate: Option<String>,
    key: Option<String>,
    /// `hostaddr`, which is connected to in place of the host that the certificate names.
    address: Option<String>,
}

impl Tls {
    pub fn new(parameters: &[(String, String)]) -> Self {
        let given = |names: &[&str], variable: &str| {
            let parameter = parameters.iter().rfind(|(name, _)| names.contains(&name.as_str()));
            let value = parameter.map(|(_, value)| value.clone()).or(env::var(variable).ok());
            value.filter(|value| !value.is_empty())
        };
        Self {
            authorities: given(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT")
                .or_else(|| in_home_folder("root.crt")),
            certificate: given(&["sslcert", "ssl-cert"], "PGSSLCERT"),
            key: given(&["sslkey", "ssl-key"], "PGSSLKEY"),
            address: given(&["hostaddr"], "PGHOSTADDR"),
        }
    }

    /// The file of authorities, if there is one. Like libpq, `require` does without one that is missing.
    fn file(&self) -> Option<&str> {
        let named = self.authorities.as_deref().filter(|&name| name != SYSTEM);
        named.filter(|name| is_pem_text(name) || Path::new(name).exists())
    }

    /// `options` as they are to be used, or why they would trust too much.
    pub fn settle(&self, options: PgConnectOptions) -> Result<PgConnectOptions, String> {
        use PgSslMode::{Require, VerifyCa, VerifyFull};

        match (options.get_ssl_mode(), self.authorities.as_deref(), self.file()) {
            // Anyone can get a certificate from these, so only its name means anything.
            (_, Some(SYSTEM), _) => {
                Ok(options.ssl_root_cert_from_pem(Vec::new()).ssl_mode(VerifyFull))
            }
            (VerifyCa | VerifyFull, Some(missing), None) => {
                Err(format!("expected a file of PEM certificates for sslrootcert, and there is none at {missing:?}"))
            }
            (VerifyCa, None, _) => Err(
                "sslmode=verify-ca needs sslrootcert=FILE. To trust the system's authorities, use sslmode=verify-full".to_owned(),
            ),
            (Require | VerifyCa | VerifyFull, _, Some(_)) if has_revocation_list() => Err(
                "revoked certificates cannot be checked for. Remove PGSSLCRL, PGSSLCRLDIR or ~/.postgresql/root.crl".to_owned(),
            ),
            _ => Ok(options),
        }
    }

    /// The options that sqlx is to connect to `host` with: its own, or those of its `relay`.
    pub async fn route(
        &self,
        host: &PgConnectOptions,
        relay: &OnceCell<Relay>,
    ) -> sqlx::Result<PgConnectOptions> {
        // The file may have gone since start-up, and sqlx would then trust the system's authorities.
        let options = self.settle(host.clone()).map_err(|fault| sqlx::Error::Tls(fault.into()))?;
        let is_local = options.get_socket().is_some() || options.get_host().starts_with('/');
        let is_plain = matches!(options.get_ssl_mode(), PgSslMode::Disable | PgSslMode::Allow);
        let Some(authorities) = self.file().filter(|_| !is_local && !is_plain) else {
            return Ok(options);
        };
        let relay = relay.get_or_try_init(|| Relay::start(self, authorities, options)).await?;
        Ok(relay.inside.clone())
    }
}

fn is_pem_text(source: &str) -> bool {
    source.trim_start().starts_with("-----BEGIN")
}

/// The path of one of libpq's default files, if it is there.
fn in_home_folder(name: &str) -> Option<String> {
    let path = env::home_dir()?.join(".postgresql").join(name);
    path.exists().then(|| path.display().to_string())
}

fn has_revocation_list() -> bool {
    let mut named = ["PGSSLCRL", "PGSSLCRLDIR"].into_iter().filter_map(env::var_os);
    named.any(|path| Path::new(&path).exists()) || in_home_folder("root.crl").is_some()
}
