use leptos::prelude::*;

/// A random field, `press`, for a form whose answer replaces the cookies. It tells a second press
/// after a lost answer from a press by a copy of the old cookies.
#[component]
pub fn Press() -> impl IntoView {
    #[cfg(feature = "ssr")]
    let value = accounts::Token::random().reveal();
    #[cfg(not(feature = "ssr"))]
    let value: String =
        (0..24).map(|_| char::from(b'a' + (js_sys::Math::random() * 26.0) as u8)).collect();
    view! { <input type="hidden" name="press" value=value /> }
}
