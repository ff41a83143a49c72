//! Timers, whose document this is, and what is left when the application panics.

use std::time::Duration;

use leptos::prelude::{IntervalHandle, document, on_cleanup, set_interval_with_handle, window};
use wasm_bindgen::prelude::*;
use web_sys::Event;

/// Repeats `work` for as long as the calling component or effect lives.
pub fn repeat(every: Duration, work: impl Fn() + 'static) {
    let timer = set_interval_with_handle(work, every);
    on_cleanup(move || timer.iter().for_each(IntervalHandle::clear));
}

/// Whether the application has put its whole document in Postern's care, as the starter does with
/// `<body class="postern postern-postern-site">`.
pub(super) fn is_whole_site() -> bool {
    matches!(document().query_selector("body.postern-site"), Ok(Some(_)))
}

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
