//! A header row: the separator it uses, and where the wanted columns are.

use std::io::Read;

use csv::{ByteRecord, ReaderBuilder};

const SEPARATORS: &[u8] = b",;\t|";

pub(super) struct Header {
    pub separator: u8,
    pub width: usize,
    pub email: usize,
    pub hashed_password: Option<usize>,
    pub confirmed_at: Option<usize>,
}

impl Header {
    pub fn find(line: &[u8]) -> Result<Option<Self>, String> {
        for &separator in SEPARATORS {
            let mut record = ByteRecord::new();
            if !csv_reader(separator, line).read_byte_record(&mut record).unwrap_or(false) {
                continue;
            }
            let names: Vec<String> = record.iter().map(column_name).collect();
            let column = |wanted: &[&str]| -> Result<Option<usize>, String> {
                let mut found =
                    (0..names.len()).filter(|&index| wanted.contains(&names[index].as_str()));
                match (found.next(), found.next()) {
                    (Some(a), Some(b)) => Err(format!(
                        "columns {} and {} have the same name, so it is unclear which to read.",
                        a + 1,
                        b + 1
                    )),
                    (only, _) => Ok(only),
                }
            };
            let Some(email) = column(&["email", "emailaddress"])? else { continue };
            let hashed_password =
                column(&["hashedpassword", "passwordhash", "passworddigest", "encryptedpassword"])?;
            let confirmed_at = column(&["confirmedat"])?;
            // A second run skips existing accounts, so could not make up for a column that was missed.
            for (found, stem, name) in [
                (hashed_password, "password", "hashed_password"),
                (hashed_password, "hash", "hashed_password"),
                (confirmed_at, "confirm", "confirmed_at"),
            ] {
                if let (None, Some(index)) =
                    (found, names.iter().position(|name| name.contains(stem)))
                {
                    return Err(format!(
                        "column {} may be meant as \"{name}\". Rename it if so, and remove it if not.",
                        index + 1
                    ));
                }
            }
            return Ok(Some(Self {
                separator,
                width: names.len(),
                email,
                hashed_password,
                confirmed_at,
            }));
        }
        Ok(None)
    }
}

/// "Hashed password" and "hashed_password" are one name. A separator in it stays, so that a line
/// split at the wrong one matches nothing.
fn column_name(cell: &[u8]) -> String {
    let kept = cell
        .trim_ascii()
        .iter()
        .filter(|byte| byte.is_ascii_alphanumeric() || SEPARATORS.contains(byte));
    kept.map(|byte| char::from(byte.to_ascii_lowercase())).collect()
}

pub(super) fn csv_reader<R: Read>(separator: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text)
}
