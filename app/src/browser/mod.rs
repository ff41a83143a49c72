//! Code that runs only in the browser.

mod call;
mod tabs;
pub mod webauthn;

pub use call::{call, parse, post};
use leptos::prelude::window;
pub(crate) use tabs::follow_other_tabs;
use wasm_bindgen::prelude::*;
use web_sys::Event;

/// If the application panics, as it can when an extension has changed the page before hydration,
/// this keeps events from it. Links and forms then work as they do without JavaScript.
pub fn fall_back_to_plain_pages_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        web_sys::console::error_1(&panic.to_string().into());
        let bypass =
            Closure::<dyn Fn(Event)>::new(|event: Event| event.stop_immediate_propagation())
                .into_js_value();
        for event in ["click", "submit", "input", "change"] {
            _ = window().add_event_listener_with_callback_and_bool(
                event,
                bypass.unchecked_ref(),
                true,
            );
        }
    }));
}
