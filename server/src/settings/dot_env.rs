//! `.env`, read as systemd and Docker read such files: a value is the rest of its line, and `$`
//! means nothing. A shell-like reader would refuse `APP_NAME=Corner Shop`, and quietly shorten a
//! password with a `$` in it.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::Path;

use super::BadSettings;

/// A file that does not exist has no settings in it.
pub fn read_dot_env(path: &Path) -> Result<HashMap<String, String>, BadSettings> {
    let fault = |fault: String| BadSettings(vec![format!("{}: {fault}", path.display())]);
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        read => read.map_err(|error| fault(error.to_string()))?,
    };
    // This follows a byte-order mark, such as PowerShell's UTF-16 one.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let text = text.replace("\r\n", "\n");
    let lines = text
        .split(['\n', '\r'])
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
    lines
        .map(|(line, number): (&str, u32)| {
            assignment(line).map_err(|what| fault(format!("line {number} {what}")))
        })
        .collect()
}

fn assignment(line: &str) -> Result<(String, String), &'static str> {
    if line.contains(['\u{fffd}', '\0']) {
        return Err("is not UTF-8; save the file in that encoding");
    }
    let (name, value) =
        line.strip_prefix("export ").unwrap_or(line).split_once('=').ok_or("is not NAME=value")?;
    let (uncommented, value) = (value.replace("\t#", " #"), value.trim());
    // A word processor's quotes.
    let curly = |(open, close): (char, char)| value.strip_prefix(open)?.strip_suffix(close);
    let value = match value.chars().next() {
        _ if let Some(quoted) =
            [('“', '”'), ('‘', '’'), ('„', '“')].into_iter().find_map(curly) =>
        {
            quoted
        }
        Some(quote @ ('"' | '\'')) => {
            match value[1..].split_once(quote).ok_or("has a quote that is never closed")? {
                (quoted, rest) if rest.is_empty() || rest.trim_start().starts_with('#') => quoted,
                _ if value.ends_with(quote) => &value[1..value.len() - 1],
                _ => value,
            }
        }
        _ => uncommented.split(" #").next().unwrap_or_default(),
    };
    Ok((name.trim().to_uppercase(), value.trim().to_owned()))
}
