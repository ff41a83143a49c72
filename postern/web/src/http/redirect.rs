//! Redirects: their toasts, and the page to come back to.

use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use ui::kit::reply::Next;
use ui::kit::visit::{LocalPath, Visit};

pub fn to(visit: &Visit, next: Next) -> Response {
    Redirect::to(&prepare(visit, next)).into_response()
}

/// Returns the path to go to. A toast that has not been shown yet stays, unless `next` brings another.
pub fn prepare(visit: &Visit, next: Next) -> String {
    if next.toast.is_some() {
        visit.outcome().session.toast = next.toast;
    }
    if LocalPath::parse(&next.to).is_some() { next.to } else { visit.home().to_owned() }
}

/// Notes the page to come back to after logging in.
pub fn return_later(visit: &Visit, page: Option<&LocalPath>) {
    if let Some(page) = page {
        visit.outcome().session.return_to = Some(page.as_str().to_owned());
    }
}

/// Sends a guard's stranger to log in, and back to `page` afterwards.
pub fn and_return(visit: &Visit, next: Next, page: Option<&LocalPath>) -> Response {
    return_later(visit, page);
    to(visit, next)
}

/// `response` replaces another, but keeps the cookies and other headers that its route had set.
pub fn in_place_of(mut earlier: HeaderMap, mut response: Response) -> Response {
    let of_the_body = ["content-type", "content-length", "content-encoding"];
    for name in of_the_body.into_iter().chain(["location", "serverfnerror", "serverfnredirect"]) {
        earlier.remove(name);
    }
    response.headers_mut().extend(earlier);
    response
}
