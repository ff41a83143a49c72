//! The browser's entry point.
#![recursion_limit = "256"]

use postern::ui::kit::ui::{fall_back_to_plain_pages_on_panic, lacks_its_texts};

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    fall_back_to_plain_pages_on_panic();
    if !lacks_its_texts() {
        leptos::mount::hydrate_body(app::App);
    }
}
