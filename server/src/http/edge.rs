//! What holds for every request and every response: where it may come from, how large and slow it
//! may be, and the headers that go out.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::header::{self, HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{FutureExt, StreamExt};
use tokio::time::timeout;

use super::Site;
use super::failure::Failure;

const MAX_BODY_BYTES: usize = 64 * 1024;
const BODY_TIMEOUT: Duration = Duration::from_secs(10);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(25);

/// For whatever is not a page. Pages set their own, with a nonce.
const POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

pub async fn guard(State(site): State<Site>, request: Request, next: Next) -> Response {
    let wants_html =
        header(request.headers(), "accept").is_some_and(|accept| accept.contains("text/html"));
    let mut response = match admit(&site, request).await {
        Ok(request) => {
            match timeout(ANSWER_TIMEOUT, AssertUnwindSafe(next.run(request)).catch_unwind()).await
            {
                Ok(Ok(response)) => response,
                Ok(Err(_panic)) => Failure::Broken.into(),
                Err(_elapsed) => Failure::Unavailable.into(),
            }
        }
        Err(failure) => failure.into(),
    };
    Failure::dress(&mut response, &site, wants_html);
    protect(response.headers_mut(), &site);
    response
}

pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

async fn admit(site: &Site, request: Request) -> Result<Request, Failure> {
    if request.method().is_safe() {
        return Ok(request);
    }
    if is_cross_site(request.headers(), &site.origin) {
        tracing::warn!(
            origin =
                header(request.headers(), "origin").map(|origin| &origin[..origin.len().min(200)]),
            base_url = site.origin,
            "refused a cross-site request"
        );
        return Err(Failure::CrossSite);
    }
    let (parts, body) = request.into_parts();
    let late = if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        Failure::TooLarge
    } else {
        Failure::TooSlow
    };
    let body = timeout(BODY_TIMEOUT, read(body)).await.map_err(|_| late)??;
    Ok(Request::from_parts(parts, body.into()))
}

/// Browsers say where a request comes from, and pages cannot make them lie. A client that says
/// nothing is no browser, and carries nobody else's cookies.
fn is_cross_site(headers: &HeaderMap, own_origin: &str) -> bool {
    let is_own = |origin: &str| {
        // Under https, a plain-http page of the same host is not ours.
        let host = origin.strip_prefix("https://").or_else(|| {
            origin.strip_prefix("http://").filter(|_| own_origin.starts_with("http://"))
        });
        origin == own_origin || (host.is_some() && host == header(headers, "host"))
    };
    match (header(headers, "sec-fetch-site"), header(headers, "origin")) {
        (Some("same-origin" | "none"), None | Some("null")) | (None, None) => false,
        (Some("same-origin" | "none") | None, Some(origin)) => !is_own(origin),
        (Some(_), _) => true,
    }
}

async fn read(body: Body) -> Result<Vec<u8>, Failure> {
    // Closing on a client that is still sending resets the connection before it sees the 413.
    const MAX_DISCARDED_BYTES: usize = 8 * 1024 * 1024;
    if body.size_hint().lower() > MAX_DISCARDED_BYTES as u64 {
        return Err(Failure::TooLarge);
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
    if length > MAX_BODY_BYTES { Err(Failure::TooLarge) } else { Ok(bytes) }
}

fn protect(headers: &mut HeaderMap, site: &Site) {
    let value = HeaderValue::from_static;
    headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(value(POLICY));
    headers.entry(header::CACHE_CONTROL).or_insert(value("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, value("nosniff"));
    headers.insert(header::REFERRER_POLICY, value("same-origin"));
    if site.is_https {
        headers.insert(
            header::STRICT_TRANSPORT_SECURITY,
            value("max-age=31536000; includeSubDomains"),
        );
    }
    site.cookies.harden(headers);
}
