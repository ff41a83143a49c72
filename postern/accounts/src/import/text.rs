//! A file's text as UTF-8 with Unix line ends, however it was saved.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, Result};

pub(super) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label(label.as_bytes()).ok_or_else(|| {
        Error::Refused(format!("{label:?} is not an encoding. Try one such as windows-1252."))
    })
}

/// The file as UTF-8 where its encoding is marked, named or plainly UTF-16, and otherwise as it is.
pub(super) fn open(
    path: &Path,
    named: Option<&'static Encoding>,
) -> io::Result<impl Read + Send + use<>> {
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
    let inner = DecodeReaderBytesBuilder::new()
        .encoding(named.or(unmarked))
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file);
    Ok(UnixLines { inner, after_cr: false })
}

/// Turns CR and CRLF into LF, so that lines are counted as an editor counts them.
struct UnixLines<R> {
    inner: R,
    after_cr: bool,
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
