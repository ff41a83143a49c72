//! Texts in the visitor's language. The English is the key, and `locales/` has the translations.

#[cfg(feature = "server")]
mod audience;
mod fill;
#[cfg(not(feature = "server"))]
mod in_browser;
#[cfg(feature = "server")]
mod language;
mod macros;
#[cfg(feature = "server")]
mod offered;
#[cfg(feature = "server")]
mod translations;

pub use fill::{fill, isolated, pieces, without_marks};
#[cfg(not(feature = "server"))]
pub use in_browser::{has_table, is_right_to_left, look_up, tag};
#[cfg(feature = "server")]
pub use {
    audience::{Audience, has_table, is_right_to_left, look_up, tag},
    language::Language,
    offered::Offered,
    translations::{Table, Translations, install},
};

/// Translates a text that [`later!`] has marked. Any other comes back as it is.
pub fn translate(text: &'static str) -> &'static str {
    look_up(text, None).unwrap_or(text)
}
