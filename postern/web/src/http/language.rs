//! Whom a request's answer is written for.

use std::time::Duration;

use accounts::Token;
use axum::extract::Request;
use axum::http::header::{CONTENT_LANGUAGE, VARY};
use axum::http::{HeaderMap, HeaderValue};
use axum::response::Response;
use languages::{Audience, Language, Offered};
use ui::kit::reply::Envelope;

use super::edge::{header, wants_html};
use super::{Site, cookies};

const CHOICE_LIFETIME: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// As far as the request itself tells, which leaves the account out.
pub fn audience_of(site: &Site, request: &Request) -> Audience {
    let (offered, headers) = (site.languages, request.headers());
    if offered == Offered::default() {
        return Language::ENGLISH.into();
    }
    let lines: Vec<&str> =
        headers.get_all("accept-language").iter().filter_map(|line| line.to_str().ok()).collect();
    let (wishes, accept) = (lines.join(","), header(headers, "accept").unwrap_or_default());
    let is_call = !request.method().is_safe()
        || request.uri().path().starts_with("/api/")
        || accept.contains("json");
    let is_browser = wants_html(headers) || accept == Envelope::MEDIA_TYPE;
    Audience {
        chosen: cookies::find(headers, &site.cookies.language, |tag| offered.named(tag)),
        account: None,
        accepted: offered.negotiate(&wishes),
        // Some HTTP libraries send `*` by themselves.
        is_program: is_call && !is_browser && matches!(wishes.trim(), "" | "*"),
        offered,
    }
}

/// For a request that was refused before its log-in was looked up.
pub async fn with_account_of(site: &Site, login: &Token, audience: Audience) -> Audience {
    let scope = site.accounts.scope(login).await.ok().flatten();
    audience.with_account(scope.and_then(|scope| scope.user.language).as_deref())
}

pub fn remember_choice(site: &Site, choice: Language, headers: &mut HeaderMap) {
    site.cookies.set(headers, &site.cookies.language, choice.tag(), Some(CHOICE_LIFETIME));
}

/// Says which language an answer in words is in, unless its route has.
pub fn label(response: &mut Response, audience: Audience) {
    let is_english_only = audience.offered == Offered::default();
    let kind = header(response.headers(), "content-type").unwrap_or_default();
    let is_data = kind.contains("json") || kind.starts_with("text/plain");
    if kind.starts_with("text/html") || (is_data && !is_english_only) {
        let headers = response.headers_mut();
        headers.entry(CONTENT_LANGUAGE).or_insert(HeaderValue::from_static(audience.reads().tag()));
        headers.append(VARY, HeaderValue::from_static("Accept-Language, Cookie"));
    }
}
