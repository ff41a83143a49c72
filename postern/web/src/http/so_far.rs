//! Without JavaScript, notes what a visitor has typed and ticked on their way in, for the steps after it.

use axum::extract::Request;
use axum::response::Response;
use ui::kit::boot::SoFar;
use ui::kit::reply::{Next, Refill};
use ui::kit::visit::Visit;
use ui::paths;

use super::edge::header;
use super::redirect;

fn tick_in(fields: &[u8]) -> Option<bool> {
    let (_, tick) = form_urlencoded::parse(fields).find(|(name, _)| name == SoFar::TICK)?;
    Some(tick == "true")
}

/// A form that lacks "Keep me logged in" may say how the box on its page stood.
pub fn note_form(visit: &Visit, form: &[u8]) {
    if let Some(tick) = tick_in(form) {
        visit.outcome().session.so_far.remember = tick;
    }
}

/// So may a link. The answer leads to the same page without that, so that a reload does not say it again.
pub fn note_link(visit: &Visit, request: &Request) -> Option<Response> {
    let path = Some(request.uri().path()).filter(|path| paths::is_on_the_way_in(path))?;
    let tick = tick_in(request.uri().query()?.as_bytes()).filter(|_| request.method().is_safe())?;
    // Another site's link has no say in how long a log-in lasts.
    if matches!(header(request.headers(), "sec-fetch-site"), None | Some("same-origin")) {
        visit.outcome().session.so_far.remember = tick;
    }
    Some(redirect::to(visit, Next::to(path)))
}

/// A refill lasts for one page, and the visitor may go on from there to "Forgot your password?".
pub fn note_refusal(visit: &Visit, refill: &Refill) {
    let so_far = &mut visit.outcome().session.so_far;
    let typed = |wanted: &str| refill.values.iter().find(|(name, _)| name == wanted);
    // A box that is not ticked is not sent, so only the form's name tells that it had one.
    if refill.action.contains("/log-in-with-") {
        so_far.remember = typed("remember_me").is_some();
    }
    // What is no address may be a password that went into the wrong field.
    if let Some((_, email)) = typed("email").filter(|_| visit.caller().is_none())
        && accounts::EmailAddress::parse(email).is_ok()
    {
        so_far.email.clone_from(email);
    }
}
