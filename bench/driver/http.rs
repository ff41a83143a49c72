//! Just enough HTTP/1.1 to load a server without being the bottleneck.

use anyhow::{Context, Result, ensure};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

pub struct Connection {
    port: u16,
    stream: Option<TcpStream>,
}

pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap_or_default()
    }

    pub fn headers<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let fields = self.head.lines().filter_map(|line| line.split_once(':'));
        fields
            .filter(move |(field, _)| field.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.trim())
    }

    /// The cookies it sets, as a `Cookie` header line.
    pub fn cookies(&self) -> String {
        let pairs: Vec<&str> =
            self.headers("set-cookie").filter_map(|cookie| cookie.split(';').next()).collect();
        format!("Cookie: {}\r\n", pairs.join("; "))
    }

    /// Fails unless this is the right reply.
    pub fn expect(self, status: u16, words: &str) -> Result<Self> {
        ensure!(
            self.status == status && self.text().contains(words),
            "expected {status} with {words:?}, got {}{:.300}",
            self.head,
            self.text()
        );
        Ok(self)
    }
}

impl Connection {
    pub fn to(port: u16) -> Self {
        Self { port, stream: None }
    }

    /// Each line of `headers` ends with CRLF.
    pub async fn get(&mut self, path: &str, headers: &str) -> Result<Answer> {
        self.send(format!("GET {path} HTTP/1.1\r\nHost: 127.0.0.1:{}\r\n{headers}\r\n", self.port))
            .await
    }

    pub async fn post(&mut self, path: &str, headers: &str, body: &str) -> Result<Answer> {
        let (host, length) = (format!("127.0.0.1:{}", self.port), body.len());
        self.send(format!("POST {path} HTTP/1.1\r\nHost: {host}\r\nOrigin: http://{host}\r\nContent-Length: {length}\r\n{headers}\r\n{body}")).await
    }

    async fn send(&mut self, request: String) -> Result<Answer> {
        let mut stream = match self.stream.take() {
            Some(stream) => stream,
            None => TcpStream::connect(("127.0.0.1", self.port)).await?,
        };
        stream.write_all(request.as_bytes()).await?;
        let mut bytes = Vec::with_capacity(16 * 1024);
        let (status, head_length) = loop {
            read_more(&mut stream, &mut bytes).await?;
            let mut headers = [httparse::EMPTY_HEADER; 32];
            let mut response = httparse::Response::new(&mut headers);
            if let httparse::Status::Complete(length) = response.parse(&bytes)? {
                break (response.code.context("no status")?, length);
            }
        };
        let mut answer = Answer {
            status,
            head: String::from_utf8(bytes.drain(..head_length).collect())?,
            body: Vec::new(),
        };
        // A chunked body is left in its frames, as it is only searched for words.
        let length: Option<usize> =
            answer.headers("content-length").next().map(str::parse).transpose()?;
        while length.map_or(!bytes.ends_with(b"0\r\n\r\n"), |length| bytes.len() < length) {
            read_more(&mut stream, &mut bytes).await?;
        }
        answer.body = bytes;
        self.stream = answer.headers("connection").all(|value| value != "close").then_some(stream);
        Ok(answer)
    }
}

async fn read_more(stream: &mut TcpStream, bytes: &mut Vec<u8>) -> Result<()> {
    ensure!(stream.read_buf(bytes).await? > 0, "the server hung up");
    Ok(())
}
