use std::fs::{self, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;

use accounts::Token;
use accounts::db::DatabaseUrl;

/// The development secret: made once, and kept in the database's folder.
pub(super) fn kept_beside(database: &DatabaseUrl) -> io::Result<String> {
    let folder = match database {
        DatabaseUrl::Sqlite(path) => path.parent().unwrap_or(Path::new(".")),
        #[cfg(feature = "postgres")]
        DatabaseUrl::Postgres(_) => Path::new("data"),
    };
    if !folder.as_os_str().is_empty() && !folder.exists() {
        fs::create_dir_all(folder)?;
        // The application's own .gitignore knows nothing of this folder.
        fs::write(folder.join(".gitignore"), "*\n")?;
    }
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file =
        options.read(true).append(true).create(true).open(folder.join("dev-secret-key"))?;
    // Two servers that start at once must agree on it.
    file.lock()?;
    let mut secret = String::new();
    file.read_to_string(&mut secret)?;
    if secret.is_empty() {
        secret = Token::random().reveal();
        file.write_all(secret.as_bytes())?;
    }
    Ok(secret)
}
