//! One log line and one measurement for each request.

use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue, Method};
use axum::response::Response;
use tracing::Instrument;

use super::Site;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub async fn observe<F: Future<Output = Response>>(
    #[cfg_attr(not(feature = "metrics"), allow(unused_variables))] site: &Site,
    request: Request,
    answer: impl FnOnce(Request) -> F,
) -> Response {
    let (started, id) = (Instant::now(), format!("{:016x}", rand::random::<u64>()));
    // The route's pattern and never the path, because paths hold tokens.
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);
    let method = match *request.method() {
        Method::GET => "GET",
        Method::HEAD => "HEAD",
        Method::POST => "POST",
        _ => "other",
    };

    let span = tracing::error_span!("request", request_id = id);
    let mut response = answer(request).instrument(span).await;
    let (status, elapsed) = (response.status().as_u16(), started.elapsed());
    if !(route.starts_with("/health/") || route == "/api/load-mailbox") || status != 200 {
        tracing::info!(
            request_id = id,
            method,
            route,
            status,
            micros = elapsed.as_micros() as u64,
            "request"
        );
    }
    #[cfg(feature = "metrics")]
    if site.has_metrics {
        let (path, code) = (route.to_owned(), status.to_string());
        metrics::counter!("http_requests_total", "method" => method, "route" => path, "status" => code)
            .increment(1);
        metrics::histogram!("http_request_duration_seconds", "route" => route.to_owned())
            .record(elapsed);
    }
    if let Ok(id) = HeaderValue::try_from(id) {
        response.headers_mut().insert(REQUEST_ID, id);
    }
    response
}
