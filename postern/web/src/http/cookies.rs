//! The cookies: the log-in, the browser's identity, the tower-sessions session, and a chosen language.

use std::time::Duration;

use accounts::Token;
use axum::http::header::{CACHE_CONTROL, COOKIE, SET_COOKIE};
use axum::http::{HeaderMap, HeaderValue};
use cookie::{Cookie, SameSite};

pub struct Cookies {
    pub login: String,
    pub browser: String,
    pub session: String,
    pub language: String,
    secure: bool,
}

impl Cookies {
    pub fn new(program: &str, secure: bool) -> Self {
        let name =
            |purpose: &str| format!("{}{program}_{purpose}", if secure { "__Host-" } else { "" });
        Self {
            login: name("login"),
            browser: name("browser"),
            session: name("session"),
            language: name("language"),
            secure,
        }
    }

    /// Without a `lifetime` the cookie ends with the browser.
    pub fn set(
        &self,
        headers: &mut HeaderMap,
        name: &str,
        value: &str,
        lifetime: Option<Duration>,
    ) {
        // Strict would drop the log-in when a link is opened from webmail.
        let cookie = Cookie::build((name, value)).same_site(SameSite::Lax);
        let mut cookie = cookie.path("/").http_only(true).secure(self.secure).build();
        cookie.set_max_age(lifetime.and_then(|lifetime| lifetime.try_into().ok()));
        if let Ok(value) = HeaderValue::try_from(cookie.to_string()) {
            headers.append(SET_COOKIE, value);
            // Whatever the route has said, or a shared cache could hand the cookie to others.
            headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
    }
}

pub fn token(headers: &HeaderMap, name: &str) -> Option<Token> {
    find(headers, name, Token::parse)
}

/// The first cookie of that name that `parse` can read.
pub fn find<T>(headers: &HeaderMap, name: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
    // Another application on the host may have set a cookie that is not text.
    headers.get_all(COOKIE).iter().find_map(|header| {
        let header = String::from_utf8_lossy(header.as_bytes());
        Cookie::split_parse(header.as_ref())
            .flatten()
            .filter(|cookie| cookie.name() == name)
            .find_map(|cookie| parse(cookie.value()))
    })
}
