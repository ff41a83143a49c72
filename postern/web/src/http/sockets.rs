//! Closes a WebSocket when its log-in ends.
//!
//! The listener is the application's, and a handler keeps its socket to itself. So the handler is given one
//! end of a pipe in memory, and the bytes are copied between the other end and the client.

use std::convert::Infallible;
use std::io;
use std::sync::Mutex;

use axum::body::Body;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, copy, duplex, split};
use tokio::sync::oneshot;

const PIPE_BYTES: usize = 16 * 1024;

pub struct Relay {
    client: OnUpgrade,
    pipe: DuplexStream,
}

impl Relay {
    /// `None` unless the request asks for an upgrade.
    pub async fn insert_into(request: &mut Request<Body>) -> Option<Self> {
        let client: OnUpgrade = request.extensions_mut().remove()?;
        // Should this fail, the handler finds no upgrade and refuses the request.
        let (upgrade, pipe) = Box::pin(upgraded_pipe()).await.ok()?;
        request.extensions_mut().insert(upgrade);
        Some(Self { client, pipe })
    }

    /// Copies until either side has finished, or `end` comes.
    pub async fn run(self, end: impl Future<Output = ()>) {
        let Ok(client) = self.client.await else { return };
        let (mut from_client, mut to_client) = split(TokioIo::new(client));
        let (mut from_handler, mut to_handler) = split(self.pipe);
        tokio::select! {
            _ = copy(&mut from_client, &mut to_handler) => {}
            _ = copy(&mut from_handler, &mut to_client) => {}
            () = end => {}
        }
    }
}

/// Only a connection of hyper's can make an `OnUpgrade`, so the pipe is taken through a handshake.
async fn upgraded_pipe() -> io::Result<(OnUpgrade, DuplexStream)> {
    let ((mut pipe, far_end), (sender, upgrade)) = (duplex(PIPE_BYTES), oneshot::channel());
    let sender = Mutex::new(Some(sender));
    let accept = service_fn(move |request: Request<Incoming>| {
        if let Ok(Some(sender)) = sender.lock().map(|mut sender| sender.take()) {
            _ = sender.send(hyper::upgrade::on(request));
        }
        async { Ok::<_, Infallible>(StatusCode::SWITCHING_PROTOCOLS.into_response()) }
    });
    tokio::spawn(
        http1::Builder::new().serve_connection(TokioIo::new(far_end), accept).with_upgrades(),
    );
    pipe.write_all(b"GET / HTTP/1.1\r\nconnection: upgrade\r\nupgrade: pipe\r\n\r\n").await?;
    let mut answer: Vec<u8> = Vec::new();
    while !answer.ends_with(b"\r\n\r\n") {
        answer.push(pipe.read_u8().await?);
    }
    Ok((upgrade.await.map_err(io::Error::other)?, pipe))
}
