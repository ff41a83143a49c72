//! The project's name, which is that of its binary.

use std::fs;

use catalog::Result;

use crate::folder;

/// That of the one file in `src/bin`, or among several the one that `default-run` names.
pub fn of_binary() -> Result<String> {
    if let [only] = &folder::read("src/bin".as_ref())?[..] {
        return Ok(only.name.trim_end_matches(".rs").to_owned());
    }
    folder::watch("Cargo.toml".as_ref());
    let manifest = fs::read_to_string("Cargo.toml").unwrap_or_default();
    let line = manifest.lines().find(|line| line.starts_with("default-run"));
    line.and_then(|line| line.split('"').nth(1)).map(str::to_owned).ok_or_else(|| {
        "the project is named after the one file in src/bin; \
         if there are several, put default-run = \"NAME\" in the [package] of the server's Cargo.toml"
            .to_owned()
    })
}
