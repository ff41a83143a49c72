//! Accepts connections. `axum::serve` would do, but it waits for ever for a slow request's headers.

mod slow_headers;

use std::net::IpAddr;
use std::time::Duration;

use axum::Router;
use futures_util::FutureExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use slow_headers::{Progress, Timed};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tower::ServiceExt;

/// Longer than any load balancer keeps an idle connection, or it would meet a closed one.
const IDLE_TIMEOUT: Duration = Duration::from_secs(650);
const MAX_HEADER_BYTES: usize = 64 * 1024;
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(25);

/// The other end of the connection, which may be a proxy.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

/// Serves until `stop` is cancelled, and then until the requests in flight have their answers.
pub async fn serve(listener: TcpListener, router: Router, stop: CancellationToken) {
    let open = GracefulShutdown::new();
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE_TIMEOUT).max_buf_size(MAX_HEADER_BYTES);

    while let Some(accepted) = stop.run_until_cancelled(listener.accept()).await {
        let (stream, address) = match accepted {
            Ok(accepted) => accepted,
            Err(error) => {
                // Most likely out of file handles, which time-outs will soon free.
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(200)).await;
                continue;
            }
        };
        _ = stream.set_nodelay(true);
        let (router, progress) = (router.clone(), Progress::default());
        let stream = Timed::new(stream, progress.clone());
        let service = service_fn(move |mut request: hyper::Request<Incoming>| {
            request.extensions_mut().insert(Peer(address.ip().to_canonical()));
            let progress = progress.clone();
            progress.step();
            router.clone().oneshot(request).inspect(move |_| progress.step())
        });
        tokio::spawn(open.watch(http.serve_connection(TokioIo::new(stream), service)));
    }

    drop(listener);
    if tokio::time::timeout(SHUTDOWN_TIMEOUT, open.shutdown()).await.is_err() {
        tracing::warn!("stopping with requests still in flight");
    }
}
