//! The variables that libraries read for themselves: TLS's `SSL_CERT_*`, and PostgreSQL's `PG*`.

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};

use super::{BadSettings, read_dot_env};

/// If `.env` has any that the environment lacks, runs this program again with them. Rust has no
/// safe way to add to a running process's environment.
pub fn restart_with_library_variables() -> Option<std::io::Result<ExitCode>> {
    let mut missing = read_dot_env(Path::new(".env")).ok()?;
    missing.retain(|name, value| {
        (name.starts_with("SSL_CERT_") || name.starts_with("PG"))
            && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
            && !value.is_empty()
            && env::var_os(name).is_none_or(|set| set.is_empty())
    });
    (!missing.is_empty()).then(|| {
        let mut command = Command::new(env::current_exe()?);
        command.args(env::args_os().skip(1)).envs(missing);
        #[cfg(unix)]
        return Err(std::os::unix::process::CommandExt::exec(&mut command));
        #[cfg(not(unix))]
        return Ok(ExitCode::from(command.status()?.code().unwrap_or(1) as u8));
    })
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
