//! What holds for every request and every response: where it may come from, and the headers that go out.

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;

use super::failure::{Answered, Failure};
use super::limits::Terms;
use super::observe::observe;
use super::{Site, cookies, language};

/// For whatever is not a page. Pages set their own, with a nonce.
const POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// One layer does both, as each costs a request several allocations.
pub async fn observe_and_guard(
    State((site, terms)): State<(Site, Terms)>,
    request: Request,
    next: Next,
) -> Response {
    observe(&site, request, |request| guard(&site, terms, request, next)).await
}

async fn guard(site: &Site, terms: Terms, request: Request, next: Next) -> Response {
    let wants_html = wants_html(request.headers());
    let audience = language::audience_of(site, &request);
    let may_be_the_accounts = site.languages.has_several() && audience.chosen.is_none();
    let login = may_be_the_accounts
        .then(|| cookies::token(request.headers(), &site.cookies.login))
        .flatten();
    let answer = match admit(site, &request) {
        Ok(()) => terms.run(request, next).await,
        Err(failure) => Err(failure),
    };
    let mut response = answer.unwrap_or_else(Response::from);
    if let Some(failure) = Failure::behind(&response) {
        let audience = match (response.extensions().get(), login) {
            (Some(&Answered(audience)), _) => audience,
            (None, Some(login)) if !matches!(failure, Failure::Unavailable) => {
                Box::pin(language::with_account_of(site, &login, audience)).await
            }
            (None, _) => audience,
        };
        audience.address(|| failure.dress(&mut response, site, wants_html));
        language::label(&mut response, audience);
    }
    protect(response.headers_mut(), site);
    response
}

pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Whether a browser is going to show the answer as a page.
pub fn wants_html(headers: &HeaderMap) -> bool {
    header(headers, "accept").is_some_and(|accept| accept.contains("text/html"))
}

fn admit(site: &Site, request: &Request) -> Result<(), Failure> {
    // A WebSocket begins as a GET, but the page that opens it can both write and read.
    let can_act = !request.method().is_safe() || request.headers().contains_key(header::UPGRADE);
    if can_act && is_cross_site(request.headers(), &site.origin) {
        tracing::warn!(
            origin =
                header(request.headers(), "origin").map(|origin| &origin[..origin.len().min(200)]),
            base_url = site.origin,
            "refused a cross-site request"
        );
        return Err(Failure::CrossSite);
    }
    Ok(())
}

/// Browsers say where a request comes from, and pages cannot make them lie. A client that says
/// nothing is no browser, and carries nobody else's cookies.
fn is_cross_site(headers: &HeaderMap, own_origin: &str) -> bool {
    match (header(headers, "sec-fetch-site"), header(headers, "origin")) {
        (Some("same-origin" | "none"), None | Some("null")) | (None, None) => false,
        (Some("same-origin" | "none") | None, Some(origin)) => !is_own(origin, headers, own_origin),
        (Some(_), _) => true,
    }
}

/// Whether `origin` is the site's by its settings, or by the request's `Host`.
pub(super) fn is_own(origin: &str, headers: &HeaderMap, own_origin: &str) -> bool {
    // Under https, a plain-http page of the same host is not ours.
    let host = origin
        .strip_prefix("https://")
        .or_else(|| origin.strip_prefix("http://").filter(|_| own_origin.starts_with("http://")));
    origin == own_origin || (host.is_some() && host == header(headers, "host"))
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
