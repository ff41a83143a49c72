//! Stands between lettre and the relay, and gives it only reply lines that are bounded and trimmed.
//! Before 0.11.24, lettre panics on a blank line in the reply to EHLO, and reads an endless reply for ever.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use lettre::transport::smtp::client::AsyncTokioStream;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, BufReader, ReadBuf};

/// RFC 5321 allows 512.
const MAX_LINE_BYTES: usize = 4096;
const MAX_LINES: usize = 200;

#[derive(Debug)]
pub(super) struct Replies {
    relay: BufReader<Box<dyn AsyncTokioStream>>,
    /// The start of the line that is coming.
    coming: Vec<u8>,
    /// What lettre has yet to read of the line before.
    unread: Vec<u8>,
    /// Of this reply, so far.
    lines: usize,
}

impl Replies {
    pub fn of(relay: Box<dyn AsyncTokioStream>) -> Box<Self> {
        Box::new(Self {
            relay: BufReader::new(relay),
            coming: Vec::new(),
            unread: Vec::new(),
            lines: 0,
        })
    }

    /// A relay does not greet again after STARTTLS, but lettre begins by waiting for that.
    pub fn after_starttls(relay: Box<dyn AsyncTokioStream>) -> Box<Self> {
        Box::new(Self { unread: b"220 \r\n".to_vec(), ..*Self::of(relay) })
    }

    /// Leaves `unread` empty at the end of the stream.
    fn poll_line(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.coming.ends_with(b"\n") {
            let bytes = ready!(Pin::new(&mut self.relay).poll_fill_buf(cx))?;
            let Some(piece) = bytes.split_inclusive(|&byte| byte == b'\n').next() else {
                return Poll::Ready(Ok(()));
            };
            let length = piece.len();
            self.coming.extend(piece);
            Pin::new(&mut self.relay).consume(length);
            if self.coming.len() > MAX_LINE_BYTES || self.lines >= MAX_LINES {
                return Poll::Ready(Err(io::Error::other("its reply is too long")));
            }
        }
        self.lines = if self.coming.get(3) == Some(&b'-') { self.lines + 1 } else { 0 };
        self.unread = trimmed(&std::mem::take(&mut self.coming)).into_bytes();
        Poll::Ready(Ok(()))
    }
}

/// The space after a last line's code stays, as lettre needs it.
fn trimmed(line: &[u8]) -> String {
    format!("{:<4}\r\n", String::from_utf8_lossy(line).trim_end())
}

impl AsyncTokioStream for Replies {
    fn peer_addr(&self) -> io::Result<SocketAddr> {
        self.relay.get_ref().peer_addr()
    }
}

impl AsyncRead for Replies {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.unread.is_empty() {
            ready!(self.poll_line(cx))?;
        }
        let length = self.unread.len().min(buffer.remaining());
        buffer.put_slice(self.unread.drain(..length).as_slice());
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Replies {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.relay).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.relay).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.relay).poll_shutdown(cx)
    }
}

#[cfg(test)]
mod tests {
    use lettre::transport::smtp::extension::{Extension, ServerInfo};
    use lettre::transport::smtp::response::Response;
    use rand::prelude::*;

    use super::trimmed;

    #[test]
    fn no_line_of_a_reply_to_ehlo_makes_lettre_panic_or_miss_the_next() {
        let pieces: [&[u8]; 9] =
            [b" ", b"\t", b"\r", b"\x0b", b"\xc2\xa0", b"\xe3\x80\x80", b"\xff", b"-", b"SIZE"];
        let mut rng = StdRng::seed_from_u64(17);
        for _ in 0..2000 {
            let text = (0..rng.random_range(0..4)).flat_map(|_| *pieces.choose(&mut rng).unwrap());
            let text: Vec<u8> = text.copied().collect();
            let line = |start: &str| trimmed(&[start.as_bytes(), &text, b"\n"].concat());
            let reply = format!("250-relay\r\n{}250-SMTPUTF8\r\n{}", line("250-"), line("250 "));
            let offers = ServerInfo::from_response(&reply.parse::<Response>().unwrap()).unwrap();
            assert!(offers.supports_feature(Extension::SmtpUtfEight), "{reply:?}");
        }
    }
}
