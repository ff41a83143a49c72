//! Calls to server functions. One piece of code serves them all, which keeps the bundle small.

use leptos::prelude::*;
use leptos::server_fn::ServerFn;
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Headers, RequestInit, Response, UrlSearchParams};

use crate::reply::{Envelope, Refusal, Reply};
use crate::ui::{Cause, Ui};

/// Calls a server function whose arguments are strings, numbers and booleans.
pub async fn call<S>(ui: Ui, arguments: S) -> Reply<S::Output>
where
    S: ServerFn<Output: DeserializeOwned> + Serialize,
{
    let fields = js_sys::JSON::parse(&serde_json::to_string(&arguments).unwrap_or_default());
    parse(&post(ui, S::PATH, &fields.unwrap_or_default(), Cause::Visitor).await?)
}

pub fn parse<T: DeserializeOwned>(json: &str) -> Reply<T> {
    serde_json::from_str(json).map_err(|_| Refusal::Broken)
}

/// Posts `fields`, a `FormData` or a flat object, and returns the JSON of a success.
pub async fn post(ui: Ui, endpoint: &str, fields: &JsValue, cause: Cause) -> Reply<String> {
    let viewer_when_sent = ui.viewer.get_untracked();
    let (status, body) = fetch(endpoint, fields, cause).await.map_err(|_| Refusal::Unavailable)?;
    match status {
        200 | 429 => {}
        413 => return Err(Refusal::Denied("That is too much text to send.".to_owned())),
        502..=504 => return Err(Refusal::Unavailable),
        _ => return Err(Refusal::Broken),
    }
    let envelope: Envelope = parse(&body)?;
    // An answer that only repeats what was known when it was asked for may be out of date by now.
    if envelope.viewer != viewer_when_sent && envelope.viewer != ui.viewer.get_untracked() {
        ui.viewer.set(envelope.viewer);
    }
    envelope.reply
}

async fn fetch(endpoint: &str, fields: &JsValue, cause: Cause) -> Result<(u16, String), JsValue> {
    let headers = Headers::new()?;
    headers.set("accept", Envelope::MEDIA_TYPE)?;
    if cause == Cause::Visitor {
        let location = window().location();
        headers.set(Envelope::PAGE_HEADER, &(location.pathname()? + &location.search()?))?;
    }
    let request = RequestInit::new();
    request.set_method("POST");
    request.set_headers(&headers);
    request.set_body(&UrlSearchParams::new_with_str_sequence_sequence(fields)?.into());
    let response: Response = JsFuture::from(window().fetch_with_str_and_init(endpoint, &request))
        .await?
        .unchecked_into();
    let body = JsFuture::from(response.text()?).await?;
    Ok((response.status(), body.as_string().unwrap_or_default()))
}
