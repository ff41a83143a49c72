//! Pages that an Axum handler answers with, and that need no JavaScript.
#![cfg(feature = "ssr")]

use axum::http::StatusCode;
use axum::http::header::REFRESH;
use axum::response::{Html, IntoResponse, Response};
use ui::kit::prelude::*;
use ui::shell::plain_page;

use crate::rules::return_address::host_of;

/// Its heading, and the card.
pub fn on_the_way_to(name: &str, url: String) -> (String, AnyView) {
    let heading = t!("Back to {name}", name);
    let card = view! {
        <Card heading=heading.clone()>
            <p class="postern-muted">{t!("If nothing happens, continue here.")}</p>
            <a class="postern-button postern-primary" rel="external" href=url>{t!("Continue")}</a>
        </Card>
    };
    (heading, card.into_any())
}

/// Sends the browser to `url` by a `Refresh` header. A redirect would be blocked, because Chromium applies the CSP's
/// `form-action 'self'` to every redirect that follows a form.
pub fn leaving(visit: &Visit, name: &str, url: String) -> Response {
    let refresh = [(REFRESH, format!("0; url={url}"))];
    (refresh, Html(plain_page(visit, visit.home(), on_the_way_to(name, url)))).into_response()
}

/// `back` tells the program of its error, if the person presses it.
pub fn bad_request(
    visit: &Visit,
    code: &'static str,
    description: &'static str,
    back: Option<String>,
) -> Response {
    let heading = t!("This program can't be connected");
    let (to, label) = match back {
        Some(url) => (url.clone(), t!("Back to {name}", name = host_of(&url))),
        None => (visit.home().to_owned(), t!("Go to the home page").to_owned()),
    };
    let card = view! {
        <Card heading>
            <p class="postern-muted">{t!("Its request has a fault, and nothing was shared with it. Whoever makes the program can use this:")}</p>
            <p class="postern-callout" lang="en" dir="ltr" translate="no"><code>{code}</code> ": " {description}</p>
            <a class="postern-button" rel="external noreferrer" href=to>{label}</a>
        </Card>
    };
    (StatusCode::BAD_REQUEST, Html(plain_page(visit, "", (heading.to_owned(), card.into_any()))))
        .into_response()
}
