//! Whom the running code is writing for. With nobody, as in a command, texts are in English.

use std::cell::Cell;

use crate::{Language, Offered};

tokio::task_local! {
    static CURRENT: Cell<Audience>;
}

/// All that decides a visitor's language, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Audience {
    /// The one picked in this browser, which a cookie remembers.
    pub chosen: Option<Language>,
    /// That of the account they are logged in to, if it has one that is still offered.
    pub account: Option<Language>,
    /// What the browser asks for, or else the fallback.
    pub accepted: Language,
    /// A program that has asked for no language, and so gets its answers in English.
    pub is_program: bool,
    /// The site's languages, among which an account's is looked up.
    pub offered: Offered,
}

impl From<Language> for Audience {
    fn from(accepted: Language) -> Self {
        Self {
            chosen: None,
            account: None,
            accepted,
            is_program: false,
            offered: Offered::default(),
        }
    }
}

impl Audience {
    /// The one for the running task, or an English reader if it has none.
    pub fn current() -> Self {
        CURRENT.try_with(Cell::get).unwrap_or_else(|_| Language::ENGLISH.into())
    }

    /// The language for the visitor's mail and account.
    pub fn language(self) -> Language {
        self.chosen.or(self.account).unwrap_or(self.accepted)
    }

    /// The language of the answer.
    pub fn reads(self) -> Language {
        if self.is_program && self.chosen.is_none() { Language::ENGLISH } else { self.language() }
    }

    /// The same visitor, logged in to an account that has this language or none.
    pub fn with_account(self, tag: Option<&str>) -> Self {
        Self { account: tag.and_then(|tag| self.offered.named(tag)), ..self }
    }

    /// Makes this the audience of `work`, in whichever task that runs.
    pub fn during<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        CURRENT.scope(Cell::new(self), work)
    }

    /// Like [`Self::during`], for work that does not wait.
    pub fn address<T>(self, work: impl FnOnce() -> T) -> T {
        CURRENT.sync_scope(Cell::new(self), work)
    }

    /// Takes the current audience's place, for the rest of its work.
    pub fn take_over(self) {
        _ = CURRENT.try_with(|current| current.set(self));
    }
}

impl Language {
    /// The one in which `t!` now answers.
    pub fn current() -> Self {
        Audience::current().reads()
    }

    /// Runs `work` with this as the current language.
    pub fn speak<T>(self, work: impl FnOnce() -> T) -> T {
        Audience::from(self).address(work)
    }
}

/// Whether the current language has texts other than the source's, which the browser then needs.
pub fn has_table() -> bool {
    !Language::current().is_source()
}

/// The translation of `key`, in the form for `count` if it has several.
pub fn look_up(key: &str, count: Option<u64>) -> Option<&'static str> {
    Language::current().look_up(key, count)
}

/// The current language, as in `de`.
pub fn tag() -> &'static str {
    Language::current().tag()
}

/// Whether the current language is written from right to left, as Arabic is.
pub fn is_right_to_left() -> bool {
    Language::current().is_right_to_left()
}
