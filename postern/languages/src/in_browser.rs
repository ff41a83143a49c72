//! The browser has one table, which a script of the page's has left in `pageTexts`. English needs none.

use std::cell::RefCell;

use js_sys::wasm_bindgen::{JsCast, JsValue};
use js_sys::{Function, Reflect};

thread_local! {
    static TABLE: JsValue = get(&js_sys::global(), "pageTexts");
    static KEPT: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
}

fn get(object: &JsValue, property: &str) -> JsValue {
    Reflect::get(object, &property.into()).unwrap_or_default()
}

fn part(name: &str) -> Option<JsValue> {
    TABLE.with(|table| (!table.is_undefined()).then(|| get(table, name)))
}

/// Each text is copied once, and kept for as long as the page.
fn keep(text: &JsValue) -> Option<&'static str> {
    let text = text.as_string()?;
    KEPT.with_borrow_mut(|kept| {
        let known = kept.iter().copied().find(|known| *known == text);
        known.or_else(|| {
            kept.push(text.leak());
            kept.last().copied()
        })
    })
}

/// Whether the page's translations have arrived. Without them, texts are in English.
pub fn has_table() -> bool {
    part("tag").is_some()
}

/// The translation of `key`, in the form for `count` if it has several.
pub fn look_up(key: &str, count: Option<u64>) -> Option<&'static str> {
    let find: Function = part("find")?.unchecked_into();
    let count = count.map_or(JsValue::UNDEFINED, |count| (count as f64).into());
    keep(&find.call2(&JsValue::NULL, &key.into(), &count).ok()?)
}

/// The current language, as in `de`.
pub fn tag() -> &'static str {
    part("tag").and_then(|tag| keep(&tag)).unwrap_or("en")
}

/// Whether the current language is written from right to left, as Arabic is.
pub fn is_right_to_left() -> bool {
    part("rtl").is_some_and(|rtl| rtl.is_truthy())
}
