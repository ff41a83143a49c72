//! Sentences with elements in them, and users' text among other words.

use leptos::prelude::*;

/// Like `t!`, but its placeholders take views, such as a link.
#[macro_export]
macro_rules! t_view {
    ($text:literal $(, $name:ident $(= $view:expr)?)+ $(,)?) => {
        $crate::kit::components::sentence(
            $crate::languages::translate($crate::languages::checked!($text $(, $name)+)),
            vec![$((stringify!($name), $crate::IntoAny::into_any($crate::languages::value!($name $(= $view)?)))),+],
        )
    };
}

/// What `t_view!` expands to. Each view fills the first placeholder of its name.
#[doc(hidden)]
pub fn sentence(text: &'static str, mut views: Vec<(&str, AnyView)>) -> AnyView {
    let mut parts: Vec<AnyView> = Vec::new();
    for (words, name) in languages::pieces(text) {
        parts.extend((!words.is_empty()).then(|| words.into_any()));
        parts.extend(
            views.iter().position(|(own, _)| *own == name).map(|at| views.swap_remove(at).1),
        );
    }
    parts.into_any()
}

/// An email address, which reads from left to right in any language.
pub fn shown_address(email: String) -> AnyView {
    view! { <strong dir="ltr">{email}</strong> }.into_any()
}
