//! Finishes a page, whichever handler has rendered it. Nothing is sent until each `<Page>` in it has loaded,
//! so a guard can still redirect.

use axum::body::{Body, Bytes, HttpBody};
use axum::http::StatusCode;
use axum::http::header::CONTENT_ENCODING;
use axum::response::Response;
use futures_util::{StreamExt, stream};
use ui::kit::reply::{Next, Refusal};
use ui::kit::visit::{LocalPath, Visit};

use super::failure::Failure;
use super::{bodies, mangled_links, redirect};

pub async fn finish(
    visit: &Visit,
    path: &str,
    here: Option<LocalPath>,
    is_get: bool,
    response: Response,
) -> Result<Response, Failure> {
    let (mut parts, mut body) = response.into_parts();
    if body.size_hint().exact().is_none() {
        body = once_loaded(visit, body, parts.headers.contains_key(CONTENT_ENCODING)).await?;
    }
    let refusal = visit.outcome().refusal.take();
    // The fallback also renders a page for a missing icon, which nobody sees.
    let refusal = refusal.or((parts.status == StatusCode::NOT_FOUND).then_some(Refusal::NotFound));
    match visit.turned_away().map(Refusal::Unauthenticated).or(refusal) {
        None if visit.lacks_a_role() => return Err(Failure::NotFound),
        // A page that redirects has shown nothing.
        None if is_get && !parts.status.is_redirection() => {
            visit.arrive_at(here.as_ref());
            let session = &mut visit.outcome().session;
            (session.toast, session.refill, session.arrival) = (None, None, None);
        }
        Some(Refusal::NotFound) if let Some(link) = mangled_links::mend(path) => {
            return Ok(redirect::to(visit, Next::to(link)));
        }
        None => {}
        Some(Refusal::Redirect(next)) => return Ok(redirect::to(visit, next)),
        Some(Refusal::Unauthenticated(next)) => {
            return Ok(redirect::and_return(visit, next, here.as_ref()));
        }
        Some(fault @ (Refusal::Broken | Refusal::Unavailable)) => return Err(fault.into()),
        Some(refusal) => parts.status = refusal.status(),
    }
    // For the Content-Security-Policy, if the site has one.
    if let Some(nonce) = visit.nonce() {
        parts.extensions.insert(nonce);
    }
    Ok(Response::from_parts(parts, body))
}

/// The same body, once its beginning holds every `<Page>`.
async fn once_loaded(visit: &Visit, body: Body, is_compressed: bool) -> Result<Body, Failure> {
    // Leptos frees what a page has used only at its end.
    let mut rest = bodies::read_to_its_end(body).into_data_stream().fuse();
    let mut beginning: Vec<Bytes> = Vec::new();
    while visit.is_loading_a_page()
        && let Some(piece) = rest.next().await
    {
        beginning.push(piece.map_err(|_| Failure::Broken)?);
    }
    // A guard that speaks after this is too late for a redirect, so the browser is told.
    let visit = visit.clone();
    let too_late = stream::once(async move { visit.turned_away().filter(|_| !is_compressed) })
        .filter_map(async |next| next)
        .map(|_| Ok(format!("<template {}></template>", Refusal::TURNED_AWAY).into()));
    Ok(Body::from_stream(stream::iter(beginning).map(Ok).chain(rest).chain(too_late)))
}
