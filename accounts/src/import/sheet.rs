//! Reads the rows of a table however it was saved: any encoding, separator and column order.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use csv::{ByteRecord, ReaderBuilder};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::ImportOptions;
use crate::{Error, Result};

const SEPARATORS: &[u8] = b",;\t|";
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

struct Header {
    separator: u8,
    width: usize,
    email: usize,
    hashed_password: Option<usize>,
    confirmed_at: Option<usize>,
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
        let encoding = options.encoding.as_deref().map(encoding_named).transpose()?;
        let mut text = BufReader::new(UnixLines::new(decoded(path, encoding).map_err(unreadable)?));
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
            let text = str::from_utf8(bytes).ok().filter(|text| !text.contains('\u{fffd}')).ok_or_else(|| {
                format!(
                    "{:?} is not UTF-8, and its code page cannot be told. Name it, as in --encoding windows-1252.",
                    String::from_utf8_lossy(bytes)
                )
            })?;
            let text = text.trim();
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

impl Header {
    fn find(line: &[u8]) -> Result<Option<Self>, String> {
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

fn csv_reader<R: Read>(separator: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text)
}

fn encoding_named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label(label.as_bytes()).ok_or_else(|| {
        Error::Refused(format!("{label:?} is not an encoding. Try one such as windows-1252."))
    })
}

/// The file as UTF-8 where its encoding is marked, named or plainly UTF-16, and otherwise as it is.
fn decoded(path: &Path, named: Option<&'static Encoding>) -> io::Result<impl Read + Send + use<>> {
    let mut file = File::open(path)?;
    let mut start = Vec::new();
    file.by_ref().take(2).read_to_end(&mut start)?;
    file.rewind()
        .map_err(|_| io::Error::other("it is read twice, so it has to be a file, not a pipe"))?;
    let unmarked = match start[..] {
        [1..=255, 0] => Some(UTF_16LE),
        [0, 1..=255] => Some(UTF_16BE),
        _ => None,
    };
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(named.or(unmarked))
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file))
}

/// Turns CR and CRLF into LF, so that lines are counted as an editor counts them.
struct UnixLines<R> {
    inner: R,
    after_cr: bool,
}

impl<R> UnixLines<R> {
    fn new(inner: R) -> Self {
        Self { inner, after_cr: false }
    }
}

impl<R: Read> Read for UnixLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (read, mut kept) = (self.inner.read(buffer)?, 0);
            for index in 0..read {
                let byte = buffer[index];
                if !(self.after_cr && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_cr = byte == b'\r';
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
