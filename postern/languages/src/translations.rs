//! The tables of texts that are in use: Postern's own, or those that an application has installed.

use std::fmt;
use std::sync::OnceLock;

static INSTALLED: OnceLock<Translations> = OnceLock::new();

/// One language's texts. It is public only so that generated code can make it.
#[doc(hidden)]
pub struct Table {
    pub tag: &'static str,
    /// Which of a text's forms goes with a number.
    pub form: fn(u64) -> u64,
    /// In order of key.
    pub texts: &'static [(&'static str, &'static [&'static str])],
    /// The same texts, for the browser.
    pub script: &'static str,
    pub is_right_to_left: bool,
}

/// Every language's texts. `postern-build` generates a value that has an application's PO files
/// merged with Postern's, for [`install`]. The default has Postern's alone.
#[derive(Clone, Copy)]
pub struct Translations(&'static [Table]);

impl Translations {
    /// For generated code. English is the first table.
    #[doc(hidden)]
    pub const fn from_tables(tables: &'static [Table]) -> Self {
        Self(tables)
    }
}

impl Default for Translations {
    fn default() -> Self {
        include!(concat!(env!("OUT_DIR"), "/tables.rs"))
    }
}

impl fmt::Debug for Translations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|table| table.tag)).finish()
    }
}

/// Puts `translations` in the place of Postern's own, for the whole process. Only the first call
/// has an effect. Make it before `LANGUAGES` is read, which may name a language that it adds.
pub fn install(translations: Translations) {
    INSTALLED.get_or_init(|| translations);
}

pub(crate) fn tables() -> &'static [Table] {
    INSTALLED.get().copied().unwrap_or_default().0
}
