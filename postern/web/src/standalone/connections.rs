//! Accepts connections. `axum::serve` would do, but it waits for ever for a slow request's headers.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::ConnectInfo;
use axum::http::StatusCode;
use axum::response::Response;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tower::ServiceExt;

use super::room::{Occupant, Place};
use super::slow_headers::{InFlight, Progress, Timed};

/// Longer than any load balancer keeps an idle connection, or it would meet a closed one.
const IDLE_TIMEOUT: Duration = Duration::from_secs(650);
const MAX_HEADER_BYTES: usize = 64 * 1024;
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(25);

/// Serves until `stop` is cancelled, and then until the requests in flight have their answers.
pub fn spawn(
    tasks: &mut JoinSet<()>,
    listener: TcpListener,
    router: Router,
    stop: &CancellationToken,
) {
    tasks.spawn(serve(listener, router, stop.clone()));
}

async fn serve(listener: TcpListener, router: Router, stop: CancellationToken) {
    // Each connection holds a sender, so the channel closes with the last.
    let (open, mut all_closed) = mpsc::channel::<()>(1);
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE_TIMEOUT).max_buf_size(MAX_HEADER_BYTES);

    while let Some(accepted) = stop.run_until_cancelled(listener.accept()).await {
        let (stream, address) = match accepted {
            Ok(accepted) => accepted,
            Err(error) => {
                // Most likely something else has used up the open files.
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(200)).await;
                continue;
            }
        };
        _ = stream.set_nodelay(true);
        let (router, progress) = (router.clone(), Progress::default());
        let close = stop.child_token();
        let place = Place::wait_for(Occupant { progress: progress.clone(), close: close.clone() });
        let Some(place) = stop.run_until_cancelled(place).await else { break };
        let stream = Timed::new(stream, progress.clone(), place);
        let service = service_fn(move |mut request: hyper::Request<Incoming>| {
            request.extensions_mut().insert(ConnectInfo(address));
            answer(router.clone(), request, progress.begin())
        });
        let connection = http.serve_connection(TokioIo::new(stream), service).with_upgrades();
        let open = open.clone();
        tokio::spawn(async move {
            let (mut connection, _open) = (pin!(connection), open);
            if close.run_until_cancelled(connection.as_mut()).await.is_none() {
                connection.as_mut().graceful_shutdown();
                _ = connection.await;
            }
        });
    }

    drop((listener, open));
    if tokio::time::timeout(SHUTDOWN_TIMEOUT, all_closed.recv()).await.is_err() {
        tracing::warn!("stopping with requests still in flight");
    }
}

async fn answer(
    router: Router,
    request: hyper::Request<Incoming>,
    in_flight: InFlight,
) -> Result<Response, Infallible> {
    let (parts, body) = request.into_parts();
    // A body may go on arriving after the answer has begun, and is not the next request's headers.
    let in_flight = Arc::new(in_flight);
    let body = if body.is_end_stream() {
        Body::empty()
    } else {
        let in_flight = in_flight.clone();
        Body::new(body.map_err(move |error| (error, &in_flight).0))
    };
    let response = router.oneshot(hyper::Request::from_parts(parts, body)).await?;
    if response.status() == StatusCode::SWITCHING_PROTOCOLS {
        in_flight.never_end();
    }
    Ok(response)
}
