//! A document has one language, so another takes a new document.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use super::{Ui, draft};
use crate::kit::reply::Viewer;

/// Whether the page is in a language whose table did not arrive. Hydrated, it would turn to English.
pub fn lacks_its_texts() -> bool {
    !languages::has_table()
        && matches!(document().query_selector("script[data-texts]"), Ok(Some(_)))
}

/// Loads `path`, or if that is empty, this page with what has been typed into it.
pub(super) fn load_afresh(ui: Ui, path: &str) {
    if path.is_empty() {
        draft::keep(ui, None);
        _ = window().location().reload();
    } else {
        _ = window().location().assign(path);
    }
}

/// The footer is outside the hydrated page. Its form has to name the page and the account now on show.
pub(super) fn prepare_footer(ui: Ui) -> Option<()> {
    let field = document().query_selector(".postern-footer [name=page]").ok()??;
    let form = field.parent_element()?;
    let account = form.query_selector(&["[name=", Viewer::FIELD, "]"].concat()).ok()??;
    let leaving = Closure::<dyn Fn()>::new(move || {
        _ = field.set_attribute("value", &ui.page());
        _ = account.set_attribute("value", &ui.account_on_show());
        draft::keep(ui, None);
    });
    form.add_event_listener_with_callback("submit", leaving.into_js_value().unchecked_ref()).ok()
}
