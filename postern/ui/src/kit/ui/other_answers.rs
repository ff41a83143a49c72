//! Leptos's own client follows no redirect on an error, and knows nothing of toasts. So the answers
//! to all of the page's requests are looked at, and passed on as they are.

use js_sys::{Function, Promise, Reflect};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise};
use web_sys::Response;

use super::{Ui, parse};
use crate::kit::reply::{Refusal, Toast};

pub(super) fn watch(ui: Ui) {
    let Ok(fetch) = Reflect::get(&window(), &"fetch".into()) else { return };
    let fetch: Function = fetch.unchecked_into();
    let watched = Closure::<dyn Fn(JsValue, JsValue) -> Promise>::new(
        move |request: JsValue, options: JsValue| {
            let answer = fetch.call2(&window(), &request, &options);
            future_to_promise(async move {
                let answer = JsFuture::from(answer?.unchecked_into::<Promise>()).await?;
                look_at(ui, answer.unchecked_ref());
                Ok(answer)
            })
        },
    );
    _ = Reflect::set(&window(), &"fetch".into(), &watched.into_js_value());
}

fn look_at(ui: Ui, answer: &Response) -> Option<()> {
    answer.url().strip_prefix(&window().location().origin().ok()?)?.strip_prefix('/')?;
    let header = |name: &str| answer.headers().get(name).ok().flatten();
    if header(Refusal::TURNED_AWAY).is_some() {
        spawn_local(ui.turn_away());
    }
    let json: String = js_sys::decode_uri_component(&header(Toast::HEADER)?).ok()?.into();
    let goes_to = header("location")
        .filter(|to| window().location().pathname().ok().as_deref() != to.split('?').next());
    ui.toast_travels.set_value(goes_to.is_some());
    ui.toast.set(parse(&json).ok());
    Some(())
}
