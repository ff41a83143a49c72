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
    let lines: Vec<&str> = text.split(['\n', '\r']).map(str::trim).collect();
    let (mut found, mut next) = (HashMap::new(), 0);
    while let Some(line) = lines.get(next) {
        let first = next;
        next += 1;
        if !line.is_empty() && !line.starts_with('#') {
            next += continuation(line, &lines[next..]);
            let (name, value) = assignment(&lines[first..next].join("\n"))
                .map_err(|what| fault(format!("line {} {what}", first + 1)))?;
            found.insert(name, value);
        }
    }
    Ok(found)
}

/// How many `later` lines belong to a quoted value that `line` begins, such as a key in PEM.
fn continuation(line: &str, later: &[&str]) -> usize {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim_start());
    let quote = value.chars().next().filter(|&c| "\"'".contains(c) && !value[1..].contains(c));
    let Some(quote) = quote else { return 0 };
    let last = later.iter().position(|line| line.contains(quote));
    last.filter(|&at| later[at].find(quote) == Some(later[at].len() - 1)).map_or(0, |at| at + 1)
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
