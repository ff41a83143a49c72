//! The rows of a table, each with the number of its line.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use csv::ByteRecord;

use super::header::{Header, csv_reader};
use super::{ImportOptions, text};
use crate::{Error, Result};

/// How far down the header may be.
const MAX_TITLE_LINES: u64 = 50;
/// Added to the file. It ends the last row, and turns up inside a cell if a quote is never closed.
const END: &[u8] = b"\n-+-+-\n";

pub(super) struct Line {
    pub number: u64,
    pub cells: Result<Cells, String>,
}

pub(super) struct Cells {
    pub email: String,
    pub hashed_password: Option<String>,
    pub confirmed_at: Option<String>,
}

pub(super) struct Sheet {
    reader: csv::Reader<Box<dyn Read + Send>>,
    header: Header,
    header_line: u64,
    record: ByteRecord,
}

impl Sheet {
    pub fn open(path: &Path, options: &ImportOptions) -> Result<Self> {
        let unreadable =
            |error: io::Error| Error::Refused(format!("Cannot read {}: {error}.", path.display()));
        let encoding = options.encoding.as_deref().map(text::encoding_named).transpose()?;
        let mut text = BufReader::new(text::open(path, encoding).map_err(unreadable)?);
        let mut line = Vec::new();
        for header_line in 1..=MAX_TITLE_LINES {
            line.clear();
            text.by_ref().take(1 << 20).read_until(b'\n', &mut line).map_err(unreadable)?;
            if let Some(header) = Header::find(&line)
                .map_err(|fault| Error::Refused(format!("Line {header_line}: {fault}")))?
            {
                let rest: Box<dyn Read + Send> = Box::new(text.chain(END));
                let reader = csv_reader(header.separator, rest);
                return Ok(Self { reader, header, header_line, record: ByteRecord::new() });
            }
        }
        Err(Error::Refused(format!(
            "{} has no header row with a column named \"email\". It has to be CSV, not a workbook.",
            path.display()
        )))
    }

    fn cells(&self) -> Result<Cells, String> {
        let Header { width, email, hashed_password, confirmed_at, .. } = self.header;
        let needed =
            [Some(email), hashed_password, confirmed_at].into_iter().flatten().max().unwrap_or(0)
                + 1;
        if self.record.len() < needed
            || self.record.iter().skip(width).any(|cell| !cell.trim_ascii().is_empty())
        {
            return Err(format!(
                "The row has {} cells, but the header has {width}.",
                self.record.len()
            ));
        }
        let cell = |index: Option<usize>| -> Result<Option<String>, String> {
            let Some(bytes) = index.and_then(|index| self.record.get(index)) else {
                return Ok(None);
            };
            let text = str::from_utf8(bytes).ok().filter(|text| !text.contains('\u{fffd}'));
            let text = text.ok_or_else(|| not_utf_8(bytes))?.trim();
            let text = text
                .strip_prefix('"')
                .and_then(|text| text.strip_suffix('"'))
                .unwrap_or(text)
                .trim();
            let is_null = text.is_empty() || text == "\\N" || text.eq_ignore_ascii_case("null");
            Ok((!is_null).then(|| text.to_owned()))
        };
        Ok(Cells {
            email: cell(Some(email))?.unwrap_or_default(),
            hashed_password: cell(hashed_password)?,
            confirmed_at: cell(confirmed_at)?,
        })
    }

    /// Empty rows, and the ruler and row count that `psql` prints around a table.
    fn is_decoration(&self) -> bool {
        let all = self.record.as_slice().trim_ascii();
        let is_count = all.starts_with(b"(") && (all.ends_with(b" rows)") || all == b"(1 row)");
        is_count || all.iter().all(|byte| b" \t-+".contains(byte))
    }
}

impl Iterator for Sheet {
    type Item = Line;

    fn next(&mut self) -> Option<Line> {
        loop {
            let read = self.reader.read_byte_record(&mut self.record);
            // Counted back from the row's end, as the reader does not report the blank lines it skips.
            let breaks =
                self.record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
            let is_unclosed = self.record.as_slice().ends_with(END);
            let breaks = breaks + u64::from(!is_unclosed);
            let number = self.header_line + self.reader.position().line().saturating_sub(breaks);
            let cells = match read {
                Ok(false) => return None,
                Ok(true) if self.is_decoration() => continue,
                Ok(true) if is_unclosed => Err("A quote is never closed.".to_owned()),
                Ok(true) => self.cells(),
                Err(error) => Err(format!("The file cannot be read from here on: {error}.")),
            };
            return Some(Line { number, cells });
        }
    }
}

fn not_utf_8(cell: &[u8]) -> String {
    format!(
        "{:?} is not UTF-8, and its code page cannot be told. Name it, as in --encoding windows-1252.",
        String::from_utf8_lossy(cell)
    )
}
