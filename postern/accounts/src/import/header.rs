//! A header row: the separator it uses, and its columns.

use std::io::Read;

use csv::{ByteRecord, ReaderBuilder};

use super::columns::{self, Column};

const SEPARATORS: &[u8] = b",;\t|";

pub(super) struct Header {
    pub separator: u8,
    pub columns: Vec<Column>,
    /// Every name begins with `'`.
    pub marks_text: bool,
}

impl Header {
    pub fn find(line: &[u8]) -> Result<Option<Self>, String> {
        for &separator in SEPARATORS {
            let mut record = ByteRecord::new();
            if !csv_reader(separator, line).read_byte_record(&mut record).unwrap_or(false) {
                continue;
            }
            if let Some(columns) = columns::named(record.iter())? {
                let marks_text = record.iter().all(|name| name.trim_ascii().starts_with(b"'"));
                return Ok(Some(Self { separator, columns, marks_text }));
            }
        }
        Ok(None)
    }
}

pub(super) fn csv_reader<R: Read>(separator: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text)
}
