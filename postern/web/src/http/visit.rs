//! Postern's layer. It settles the caller and the session before a route runs, and applies the outcome after.

use std::future::poll_fn;
use std::time::Duration;

use accounts::Token;
use accounts::logins::enter::KNOWN_BROWSER_LIFETIME;
use axum::Router;
use axum::body::HttpBody;
use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, RETRY_AFTER};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use ui::kit::reply::{Refusal, Toast};
use ui::kit::visit::{LocalPath, LoginChange, Session, Visit};

use super::bearer::{self, Bearer};
use super::caller::{Caller, mailbox_for};
use super::edge::{self, Guarded, wants_html};
use super::failure::{Answered, Failure};
use super::owners::Owner;
use super::session::Stored;
use super::sockets::Relay;
use super::{Site, handlers, language, pages, redirect, server_functions, so_far, streams};

/// A request's way on, to the application's router.
pub struct Route {
    pub next: Next,
    pub owner: Owner,
    /// Whether Postern's rules hold for it. If not, it is changed only in what it asks for.
    pub is_guarded: bool,
    /// The router's pages without this layer, for rendering one aside.
    pub router: Router,
}

pub async fn layer(
    State((site, router)): State<(Site, Router)>,
    request: Request,
    next: Next,
) -> Response {
    let owner = site.owners.of(&request);
    let is_guarded = owner == Owner::Account || request.extensions().get::<Guarded>().is_some();
    let route = Route { next, owner, is_guarded, router };
    let run = |request: Request| async {
        Box::pin(visit(&site, request, route)).await.unwrap_or_else(Response::from)
    };
    if is_guarded {
        return edge::of_own_route(&site, request, run).await;
    }
    let (wants_html, audience) =
        (wants_html(request.headers()), language::audience_of(&site, &request));
    let mut response = run(request).await;
    if let Some(failure) = response.extensions_mut().remove::<Failure>() {
        audience.address(|| failure.dress(&mut response, &site, wants_html));
    }
    response
}

async fn visit(site: &Site, request: Request, route: Route) -> Result<Response, Failure> {
    let is_guarded = route.is_guarded;
    // The edge has refused such a request to a guarded route.
    let may_use_cookies =
        (is_guarded || !edge::is_foreign(site, &request)) && !site.owners.is_for_programs(&request);
    let (parts, body) = request.into_parts();
    let (mut caller, stored, outage) = match identify(site, &parts, may_use_cookies).await {
        Ok((caller, stored)) => (caller, stored, None),
        // The route may have no use for a visitor, as a style sheet has none.
        Err(fault) if !is_guarded => {
            (Caller::of(site, &parts, false).await?, Stored::default(), Some(fault))
        }
        Err(fault) => return Err(fault),
    };
    if matches!(caller.bearer, Some(Bearer::Ours(_))) && caller.scope.is_none() {
        return Ok(bearer::refusal());
    }
    let visit = Visit::at(
        site.places.clone(),
        site.accounts.clone(),
        caller.client.clone(),
        caller.scope.take(),
        mailbox_for(site, &parts),
        stored.contents.clone(),
    );

    visit.receive_access_token(std::mem::take(&mut caller.access_token));
    let mut request = Request::from_parts(parts, body);
    request.extensions_mut().insert(visit.clone());
    let relay = if visit.caller().is_some() || visit.has_an_access_token() {
        Relay::insert_into(&mut request).await
    } else {
        None
    };

    let wants_html = wants_html(request.headers());
    let account = visit.caller().and_then(|scope| scope.user.language.as_deref());
    let audience = language::audience_of(site, &request).with_account(account);
    let answer = audience.during(visit.clone().during(answer(site, &visit, request, route)));
    let mut response = answer.await.unwrap_or_else(Response::from);

    if response.status() == StatusCode::BAD_REQUEST && visit.is_forbidden() {
        *response.status_mut() = StatusCode::FORBIDDEN;
    }
    if let Some(challenge) = visit.challenge() {
        let refusal =
            redirect::in_place_of(response.into_parts().0.headers, challenge.into_response());
        return outage.map_or(Ok(refusal), Err);
    }
    let is_turned_away = visit.turned_away().is_some();
    if let Some(fault) = outage.filter(|_| is_turned_away || visit.is_for_a_page()) {
        return Err(fault);
    }
    let mut outcome = std::mem::take(&mut *visit.outcome());
    let answered_for = outcome.audience.unwrap_or(audience);
    response.extensions_mut().insert(Answered(answered_for));
    if is_guarded || visit.is_for_a_page() && site.languages.has_several() {
        language::label(&mut response, answered_for);
    }
    if visit.is_for_a_page() && (visit.caller().is_some() || stored.contents != Session::default())
    {
        // The page names its visitor or shows their toast, so no cache may show it to the next.
        response.headers_mut().entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    }
    if is_turned_away
        && matches!(response.status(), StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN)
    {
        response.headers_mut().insert(Refusal::TURNED_AWAY, HeaderValue::from_static("1"));
    }
    if let (Some(wait), StatusCode::TOO_MANY_REQUESTS) = (outcome.retry_after, response.status()) {
        response.headers_mut().insert(RETRY_AFTER, (wait.as_secs() + 1).into());
    }

    let login: Option<Token> = match (&caller.bearer, &outcome.login) {
        (Some(Bearer::Ours(token) | Bearer::Access(token)), _) => token.clone(),
        (None, Some(LoginChange::Start(login))) => Some(login.token.clone()),
        _ => visit.caller().and(visit.client.login.clone()),
    };
    if let (Some(relay), Some(login)) = (relay, login.clone()) {
        tokio::spawn(relay.run(streams::until_logged_out(visit.clone(), login)));
    }
    if response.body().size_hint().exact().is_none() {
        response = response.map(|body| streams::tied(body, &visit, answered_for, login));
        if is_guarded {
            // Or nginx would hold back what has been sent so far.
            response
                .headers_mut()
                .entry("x-accel-buffering")
                .or_insert(HeaderValue::from_static("no"));
        }
    }
    if caller.bearer.is_some() && (is_guarded || is_turned_away) {
        return Ok(bearer::challenge(response, visit.caller().is_some()));
    }
    if is_guarded || is_turned_away {
        bearer::challenge_without_token(&site.accounts, &mut response);
    }
    if !caller.has_cookies {
        return Ok(response);
    }

    if let Some(choice) = answered_for.chosen.filter(|&choice| Some(choice) != audience.chosen) {
        language::remember_choice(site, choice, response.headers_mut());
    }
    match outcome.toast {
        Some(toast) if wants_html || response.status().is_redirection() => {
            outcome.session.toast = Some(toast)
        }
        Some(toast) => tell_hydrated_page(&toast, response.headers_mut()),
        None => {}
    }
    // After a fault the database may be out of reach, and the visitor will try again.
    if !response.status().is_server_error() {
        stored.save(site, &visit, outcome.session, response.headers_mut()).await?;
    }
    caller.is_new_browser &= is_guarded;
    set_cookies(site, &caller, outcome.login, outcome.browser, response.headers_mut());
    Ok(response)
}

async fn identify(
    site: &Site,
    request: &Parts,
    may_use_cookies: bool,
) -> Result<(Caller, Stored), Failure> {
    let caller = Caller::of(site, request, may_use_cookies).await?;
    let stored = match caller.has_cookies {
        true => Stored::load(site, &request.headers).await?,
        false => Stored::default(),
    };
    Ok((caller, stored))
}

/// Runs the route, and finishes its answer as its kind needs.
async fn answer(
    site: &Site,
    visit: &Visit,
    request: Request,
    route: Route,
) -> Result<Response, Failure> {
    if site.owners.calls_a_function(&request) {
        return Box::pin(server_functions::call(site, visit, request, route)).await;
    } else if let Some(onward) = so_far::note_link(visit, &request) {
        return Ok(onward);
    }
    let (uri, method) = (request.uri().clone(), request.method().clone());
    // A post cannot be returned to, but its form can.
    let form = (!method.is_safe()).then(|| LocalPath::of_referrer(request.headers()));
    let page = || form.unwrap_or_else(|| LocalPath::parse(uri.path_and_query()?.as_str()));
    let wants_html = wants_html(request.headers());
    let answer = async {
        let response = route.next.run(request).await;
        if visit.is_for_a_page() {
            pages::finish(visit, uri.path(), page(), method == Method::GET, response).await
        } else if wants_html {
            Ok(handlers::for_a_browser(visit, page().as_ref(), response))
        } else {
            Ok(response)
        }
    };
    tokio::select! {
        biased;
        answer = answer => answer,
        () = poll_fn(|cx| visit.poll_abandoned(cx)) => Err(Failure::Broken),
    }
}

fn tell_hydrated_page(toast: &Toast, headers: &mut HeaderMap) {
    let json = serde_json::to_string(toast).unwrap_or_default();
    if let Ok(value) = utf8_percent_encode(&json, NON_ALPHANUMERIC).to_string().try_into() {
        headers.insert(Toast::HEADER, value);
    }
}

fn set_cookies(
    site: &Site,
    caller: &Caller,
    change: Option<LoginChange>,
    new_browser: Option<Token>,
    headers: &mut HeaderMap,
) {
    let cookies = &site.cookies;
    match &change {
        Some(LoginChange::Start(login)) => {
            cookies.set(headers, &cookies.login, &login.token.reveal(), login.lifetime)
        }
        Some(LoginChange::End) => cookies.set(headers, &cookies.login, "", Some(Duration::ZERO)),
        None => caller.renew_cookie(site, headers),
    }
    // Only a browser that has logged in is remembered after it closes.
    let lifetime = matches!(change, Some(LoginChange::Start(_))).then_some(KNOWN_BROWSER_LIFETIME);
    if caller.is_new_browser || lifetime.is_some() || new_browser.is_some() {
        let browser = new_browser.as_ref().unwrap_or(&caller.client.browser);
        cookies.set(headers, &cookies.browser, &browser.reveal(), lifetime);
    }
}
