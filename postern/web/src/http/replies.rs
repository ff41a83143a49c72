//! Words a `Reply` for a `<Form>` or a `<Page>`: a redirect without JavaScript, and an envelope with it.

use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use languages::Audience;
use ui::kit::reply::{Envelope, Next, Refusal, Reply, Toast};
use ui::kit::visit::{LocalPath, LoginChange, Visit};

use super::edge::header;
use super::failure::Failure;
use super::owners::Owner;
use super::{redirect, refill, so_far};

/// The page on which a hydrated visitor pressed something, or which they are opening.
pub fn hydrated_page(headers: &HeaderMap) -> Option<LocalPath> {
    header(headers, Envelope::PAGE_HEADER).and_then(LocalPath::parse)
}

pub async fn for_hydrated_page(
    visit: &Visit,
    parts: &Parts,
    reply: Reply<String>,
) -> Result<Response, Failure> {
    let page = hydrated_page(&parts.headers);
    let is_arrival = parts.headers.contains_key(Envelope::ARRIVAL_HEADER);
    match reply {
        Err(Refusal::Unauthenticated(_)) => redirect::return_later(visit, page.as_ref()),
        Ok(_) if is_arrival => visit.arrive_at(page.as_ref()),
        _ => {}
    }
    let change = visit.outcome().login.clone();
    let scope = match (change, visit.caller().and(visit.client.login.as_ref())) {
        (Some(LoginChange::Start(login)), _) => visit.accounts.scope(&login.token).await?,
        (Some(LoginChange::End), _) | (None, None) => None,
        // A page's data is shown with the visitor it was loaded for, as on the server.
        (None, Some(_)) if is_arrival && reply.is_ok() => visit.caller().cloned(),
        // The call may have changed the address or ended the log-in.
        (None, Some(token)) => visit.accounts.scope(token).await?,
    };
    let account = scope.as_ref().and_then(|scope| scope.user.language.as_deref());
    let audience = visit.outcome().audience.unwrap_or_else(Audience::current).with_account(account);
    visit.address(audience);
    if header(&parts.headers, Envelope::LANGUAGE_HEADER)
        .is_some_and(|own| own != audience.reads().tag())
    {
        let is_press = page.is_some() && !is_arrival;
        if !is_press {
            visit.show_again(page.as_ref());
        }
        return Ok(in_another_language(visit, reply, is_press));
    }
    let status = if let Err(Refusal::TooManyAttempts(_)) = reply {
        StatusCode::TOO_MANY_REQUESTS
    } else {
        StatusCode::OK
    };
    let viewer = scope.map(|scope| visit.viewer_of(&scope));
    Ok((status, Json(Envelope { viewer, reply })).into_response())
}

/// The page has to be loaded afresh, so the toast waits in the session as for a plain form.
fn in_another_language(visit: &Visit, reply: Reply<String>, is_press: bool) -> Response {
    let next = match reply {
        Ok(json) => serde_json::from_str(&json).ok(),
        Err(Refusal::Redirect(next) | Refusal::Unauthenticated(next)) => Some(next),
        Err(refusal) if is_press => {
            visit.outcome().session.toast = Some(Toast::error(refusal.message()));
            None
        }
        Err(_) => None,
    };

    let path = next.map(|next| redirect::prepare(visit, next));
    (StatusCode::MULTIPLE_CHOICES, path.unwrap_or_default()).into_response()
}

pub async fn for_plain_form(
    visit: &Visit,
    parts: &Parts,
    form: &[u8],
    reply: Reply<String>,
    (router, owner): (Router, Owner),
) -> Result<Response, Failure> {
    let page = LocalPath::of_referrer(&parts.headers);
    let back = Next::to(page.as_ref().map_or(visit.home(), LocalPath::as_str));
    so_far::note_form(visit, form);
    let next = match reply {
        Ok(json) => serde_json::from_str(&json).unwrap_or(back),
        Err(Refusal::NotFound) => return Err(Failure::NotFound),
        Err(Refusal::Denied(reason)) if visit.is_forbidden() => {
            return Err(Failure::Forbidden(reason));
        }
        Err(Refusal::Redirect(next)) => next,
        Err(Refusal::Unauthenticated(next)) => {
            redirect::return_later(visit, page.as_ref());
            next
        }
        Err(refusal) => {
            let (toast, errors) = match refusal {
                Refusal::Invalid(errors) if page.is_some() => (None, errors),
                refusal => (Some(Toast::error(refusal.message())), Vec::new()),
            };
            let refill = match &page {
                Some(page) => {
                    refill::for_page(router, visit, page, parts, form, errors, owner).await
                }
                None => None,
            };
            if let Some(refill) = refill.as_ref().filter(|_| owner == Owner::Account) {
                so_far::note_refusal(visit, refill);
            }
            let session = &mut visit.outcome().session;
            (session.refill, session.toast) = (refill, toast);
            back
        }
    };
    Ok(redirect::to(visit, next))
}
