//! The variables that libraries read for themselves: TLS's `SSL_CERT_*`, and PostgreSQL's `PG*`.

use std::collections::HashMap;
use std::env;
use std::path::Path;

use super::{BadSettings, read_dot_env};

/// The `PG*` and `SSL_CERT_*` variables that `.env` has and the environment lacks. The database driver
/// and TLS look only in the environment, so a `main` that wants them to count has to put them there.
pub fn library_variables() -> HashMap<String, String> {
    // Reading the settings reports a bad file.
    let mut missing = read_dot_env(Path::new(".env")).unwrap_or_default();
    missing.retain(|name, value| {
        (name.starts_with("SSL_CERT_") || name.starts_with("PG"))
            && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
            && !value.is_empty()
            && env::var_os(name).is_none_or(|set| set.is_empty())
    });
    missing
}

/// A file that is not there would leave no certificate trusted, and the blame on the other side.
pub fn check_certificates() -> Result<(), BadSettings> {
    let Some(path) = env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) else {
        return Ok(());
    };
    let fault = match std::fs::read(path) {
        Ok(bytes) if String::from_utf8_lossy(&bytes).contains("CERTIFICATE-----") => return Ok(()),
        Ok(_) => "it holds none".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(BadSettings(vec![format!("SSL_CERT_FILE: expected a file of PEM certificates ({fault})")]))
}
