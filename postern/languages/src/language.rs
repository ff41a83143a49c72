//! The languages that were compiled in.

use std::fmt;

use crate::t;
use crate::translations::{Table, tables};

/// One that was compiled in, whether or not the site offers it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Language(&'static str);

impl Language {
    /// The language of the source, and of any text that lacks a translation.
    pub const ENGLISH: Self = Self("en");
    /// `en-XA`: English in which every translated text ⟦is marked⟧.
    pub const MADE_UP: Self = Self("en-XA");

    /// Every real one.
    pub fn all() -> impl Iterator<Item = Self> {
        tables().iter().map(|table| Self(table.tag)).filter(|language| *language != Self::MADE_UP)
    }

    /// As in `de` or `pt-BR`.
    pub fn tag(self) -> &'static str {
        self.0
    }

    /// In its own tongue.
    pub fn name(self) -> &'static str {
        let name = self.speak(|| t!("the name of your language, in itself": "English"));
        if name == "English" && self != Self::ENGLISH { self.tag() } else { name }
    }

    /// Whether it is written as Arabic is, so that its pages are mirrored.
    pub fn is_right_to_left(self) -> bool {
        self.table().is_right_to_left
    }

    /// As the attribute `dir` has it.
    pub fn direction(self) -> &'static str {
        if self.is_right_to_left() { "rtl" } else { "ltr" }
    }

    /// Its texts as the browser needs them: the script that a page loads as `texts-TAG.js`.
    pub fn script(self) -> String {
        self.table().script.to_owned()
    }

    pub(crate) fn is_source(self) -> bool {
        self == Self::ENGLISH && self.table().texts.is_empty()
    }

    pub(crate) fn look_up(self, key: &str, count: Option<u64>) -> Option<&'static str> {
        let table = self.table();
        let (_, forms) = table.texts[table.texts.binary_search_by_key(&key, |text| text.0).ok()?];
        forms.get(count.map_or(0, table.form) as usize).copied()
    }

    fn table(self) -> &'static Table {
        let tables = tables();
        tables.iter().find(|table| table.tag == self.0).unwrap_or(&tables[0])
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.tag())
    }
}
