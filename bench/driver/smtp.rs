//! An SMTP server that hands each log-in token to whoever is waiting for it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;

#[derive(Clone)]
pub struct Inbox {
    pub port: u16,
    waiting: Arc<Mutex<HashMap<String, oneshot::Sender<String>>>>,
}

impl Inbox {
    pub async fn open() -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let inbox = Self { port: listener.local_addr()?.port(), waiting: Arc::default() };
        let shared = inbox.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(shared.clone().converse(stream));
            }
        });
        Ok(inbox)
    }

    pub fn next_token(&self, email: &str) -> oneshot::Receiver<String> {
        let (sender, receiver) = oneshot::channel();
        self.waiting.lock().expect("nothing panics with the lock").insert(email.to_owned(), sender);
        receiver
    }

    async fn converse(self, stream: TcpStream) -> Result<()> {
        let (mut stream, mut line, mut to) = (BufReader::new(stream), String::new(), String::new());
        stream.write_all(b"220 bench\r\n").await?;
        while stream.read_line(&mut line).await? > 0 {
            if let Some(rest) = line.strip_prefix("RCPT TO:<") {
                to = rest.trim_end().trim_end_matches('>').to_owned();
            } else if line == "DATA\r\n" {
                stream.write_all(b"354 go on\r\n").await?;
                while !line.ends_with("\r\n.\r\n") && stream.read_line(&mut line).await? > 0 {}
                self.deliver(&to, &line.replace("=\r\n", ""));
            }
            stream.write_all(b"250 ok\r\n").await?;
            line.clear();
        }
        Ok(())
    }

    fn deliver(&self, to: &str, mail: &str) {
        let token = mail.split("/users/log-in/").nth(1).and_then(|rest| rest.lines().next());
        let waiter = self.waiting.lock().expect("nothing panics with the lock").remove(to);
        if let Some((waiter, token)) = waiter.zip(token) {
            _ = waiter.send(token.to_owned());
        }
    }
}
