//! Calls to server functions. One piece of code serves them all, which keeps the bundle small.

use std::time::Duration;

use languages::t;
use leptos::prelude::*;
use leptos::server_fn::ServerFn;
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, Headers, RequestInit, Response, UrlSearchParams};

use super::{Cause, Ui, draft, language};
use crate::kit::reply::{Envelope, Refusal, Reply, Toast, Viewer};

/// The server gives up on a request after 25 seconds, so by now no answer is coming.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// Calls a server function whose arguments are strings, numbers and booleans. Like a form, the call
/// names the account that the page shows, and guards refuse it if another has logged in since.
pub async fn call<S>(ui: Ui, arguments: S) -> Reply<S::Output>
where
    S: ServerFn<Output: DeserializeOwned> + Serialize,
{
    let fields = js_sys::JSON::parse(&serde_json::to_string(&arguments).unwrap_or_default());
    let fields = fields.unwrap_or_default();
    _ = js_sys::Reflect::set(&fields, &Viewer::FIELD.into(), &ui.account_on_show().into());
    parse(&post(ui, S::PATH, &fields, Cause::Visitor).await?)
}

/// Reads the JSON that [`post`] returns. Any that is not a `T` is [`Refusal::Broken`].
pub fn parse<T: DeserializeOwned>(json: &str) -> Reply<T> {
    serde_json::from_str(json).map_err(|_| Refusal::Broken)
}

/// Posts `fields`, a `FormData` or a flat object, and returns the JSON of a success.
pub async fn post(ui: Ui, endpoint: &str, fields: &JsValue, cause: Cause) -> Reply<String> {
    exchange(ui, endpoint, fields, cause, &[], PATIENCE).await
}

/// Like [`post`], for a form that the visitor has sent.
pub(crate) async fn post_form(
    ui: Ui,
    endpoint: &str,
    fields: &JsValue,
    patience: Duration,
) -> Reply<String> {
    exchange(ui, endpoint, fields, Cause::Visitor, &[], patience).await
}

/// Like [`post`], for the data of a page. If the visitor has asked for it and the site has a new
/// version, that is loaded instead.
pub(crate) async fn load_page(
    ui: Ui,
    endpoint: &str,
    fields: &JsValue,
    cause: Cause,
) -> Reply<String> {
    // Only a server that serves the site's files compares this. Any other ignores it.
    let sheet = "link[rel=stylesheet][href^='/pkg/'][href*='/app.css']";
    let sheet = document().query_selector(sheet).ok().flatten();
    let version = sheet.and_then(|sheet| sheet.get_attribute("href"));
    let mut headers: Vec<(&str, &str)> = Vec::new();
    if cause == Cause::Visitor {
        headers.push((Envelope::ARRIVAL_HEADER, "1"));
        // During a rolling deploy, loading again may well bring the same version.
        let version = version.as_deref().filter(|_| draft::may_load_new_version());
        headers.extend(version.map(|version| (Envelope::VERSION_HEADER, version)));
    }
    exchange(ui, endpoint, fields, cause, &headers, PATIENCE).await
}

async fn exchange(
    ui: Ui,
    endpoint: &str,
    fields: &JsValue,
    cause: Cause,
    headers: &[(&str, &str)],
    patience: Duration,
) -> Reply<String> {
    let viewer_when_sent = ui.viewer.get_untracked();
    let (status, body) = fetch(ui, endpoint, fields, cause, headers, patience)
        .await
        .map_err(|_| Refusal::Unavailable)?;
    let envelope: Reply<Envelope> = match status {
        200 | 429 => parse(&body),
        300 => {
            language::load_afresh(ui, &body);
            wait_for_new_document().await;
            return Err(Refusal::Unavailable);
        }
        413 => return Err(Refusal::Denied(t!("That is too much text to send.").to_owned())),
        408 | 502..=504 => return Err(Refusal::Unavailable),
        400 | 404 | 405 | 409 | 410 | 415 | 422 => Err(Refusal::Broken),
        _ => return Err(Refusal::Broken),
    };
    // The endpoint has gone, or no longer takes or gives what this tab expects.
    let has_changed = envelope
        .as_ref()
        .map_or(true, |envelope| envelope.reply.as_ref().is_err_and(Refusal::is_about_arguments));
    if has_changed && cause == Cause::Visitor && draft::may_load_new_version() {
        let toast = headers
            .is_empty()
            .then(|| Toast::error(t!("This site has been updated. Please try again.")));
        draft::load_new_version(ui, toast);
        wait_for_new_document().await;
    }
    let envelope = envelope?;
    // An answer that only repeats what was known when it was asked for may be out of date by now.
    if envelope.viewer != viewer_when_sent && envelope.viewer != ui.viewer.get_untracked() {
        ui.viewer.set(envelope.viewer);
    }
    envelope.reply
}

/// Long enough for it to come, and bounded in case it does not.
async fn wait_for_new_document() {
    _ = JsFuture::from(js_sys::Promise::new(&mut |done, _| {
        set_timeout(move || _ = done.call0(&JsValue::NULL), PATIENCE)
    }))
    .await;
}

async fn fetch(
    ui: Ui,
    endpoint: &str,
    fields: &JsValue,
    cause: Cause,
    more_headers: &[(&str, &str)],
    patience: Duration,
) -> Result<(u16, String), JsValue> {
    let headers = Headers::new()?;
    headers.set("accept", Envelope::MEDIA_TYPE)?;
    headers.set(Envelope::LANGUAGE_HEADER, languages::tag())?;
    if cause == Cause::Visitor {
        headers.set(Envelope::PAGE_HEADER, &ui.page())?;
    }
    more_headers.iter().try_for_each(|(name, value)| headers.set(name, value))?;
    let (request, giving_up) = (RequestInit::new(), AbortController::new()?);
    request.set_method("POST");
    request.set_headers(&headers);
    request.set_body(&UrlSearchParams::new_with_str_sequence_sequence(fields)?.into());
    request.set_signal(Some(&giving_up.signal()));
    // Once the answer has been read, this does nothing.
    set_timeout(move || giving_up.abort(), patience);
    let response: Response = JsFuture::from(window().fetch_with_str_and_init(endpoint, &request))
        .await?
        .unchecked_into();
    let body = JsFuture::from(response.text()?).await?;
    Ok((response.status(), body.as_string().unwrap_or_default()))
}
