//! How large and how slow a request may be.

use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::response::Response;
use futures_util::{FutureExt, StreamExt};
use tokio::time::{Instant, timeout};
use ui::kit::visit::Allowance;

use super::bodies::{self, MAX_DISCARDED_BYTES};
use super::failure::Failure;
use super::owners::Owner;

const MAX_BODY_BYTES: usize = 64 * 1024;
const BODY_TIMEOUT: Duration = Duration::from_secs(10);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(25);
/// An upload that is at least this fast is never cut off for its time.
const MIN_BYTES_PER_SECOND: usize = 8 * 1024;

/// Postern's own routes take a small body, which is read whole before anything else is done. The
/// application's take one that streams, within limits that the route may change.
pub async fn within<F: Future<Output = Response>>(
    owner: Owner,
    request: Request,
    run: impl FnOnce(Request) -> F,
) -> Result<Response, Failure> {
    match owner {
        Owner::Account => {
            let answer = answer(run(read_whole(request).await?));
            timeout(ANSWER_TIMEOUT, answer).await.map_err(|_| Failure::Unavailable)?
        }
        Owner::Application => Box::pin(within_allowance(request, run)).await,
    }
}

async fn answer(route: impl Future<Output = Response>) -> Result<Response, Failure> {
    AssertUnwindSafe(route).catch_unwind().await.map_err(|_| Failure::Broken)
}

async fn within_allowance<F: Future<Output = Response>>(
    request: Request,
    run: impl FnOnce(Request) -> F,
) -> Result<Response, Failure> {
    let (began, allowance, (mut parts, body)) =
        (Instant::now(), Allowance::default(), request.into_parts());
    let (body, meter) = bodies::metered(body, allowance.clone());
    parts.extensions.insert(allowance.clone());
    parts.extensions.insert(meter.clone());
    let mut answer = pin!(answer(run(Request::from_parts(parts, body))));
    // The route may change its time at any moment.
    let response = loop {
        if let Ok(response) = timeout(Duration::from_millis(250), &mut answer).await {
            break response?;
        }
        let earned = Duration::from_secs((meter.received() / MIN_BYTES_PER_SECOND) as u64);
        if began.elapsed().saturating_sub(earned) > allowance.get().time.unwrap_or(ANSWER_TIMEOUT) {
            meter.give_up();
            return Err(if meter.is_waiting() { Failure::TooSlow } else { Failure::Unavailable });
        }
    };
    match meter.exceeded() {
        Some(limit) if response.status() != Failure::TooLarge(limit).status() => {
            Err(Failure::TooLarge(limit))
        }
        _ => Ok(response),
    }
}

async fn read_whole(request: Request) -> Result<Request, Failure> {
    if request.method().is_safe() {
        return Ok(request);
    }
    let (parts, body) = request.into_parts();
    let is_too_large = body.size_hint().lower() > MAX_BODY_BYTES as u64;
    let late = if is_too_large { Failure::TooLarge(MAX_BODY_BYTES) } else { Failure::TooSlow };
    let body = timeout(BODY_TIMEOUT, read(body)).await.map_err(|_| late)??;
    Ok(Request::from_parts(parts, body.into()))
}

async fn read(body: Body) -> Result<Vec<u8>, Failure> {
    if body.size_hint().lower() > MAX_DISCARDED_BYTES as u64 {
        return Err(Failure::TooLarge(MAX_BODY_BYTES));
    }
    let (mut chunks, mut bytes, mut length) = (body.into_data_stream(), Vec::new(), 0);
    while length <= MAX_DISCARDED_BYTES
        && let Some(chunk) = chunks.next().await
    {
        let chunk = chunk.map_err(|_| Failure::Malformed)?;
        length += chunk.len();
        if length <= MAX_BODY_BYTES {
            bytes.extend_from_slice(&chunk);
        }
    }
    if length > MAX_BODY_BYTES { Err(Failure::TooLarge(MAX_BODY_BYTES)) } else { Ok(bytes) }
}
