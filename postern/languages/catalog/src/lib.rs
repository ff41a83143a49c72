//! Reads, checks and updates PO files: Postern's in `postern/languages/locales/`, and the
//! application's in its own `locales/site/`.

mod emit;
mod lines;
mod placeholders;
mod plural;
mod po;
mod source;
mod table;
mod update;

pub use emit::{as_rust, as_script};
pub use source::{Survey, survey};
pub use table::Table;
pub use update::{Plan, plan};

/// Its error begins with the file, and with the line if there is one.
pub type Result<T> = std::result::Result<T, String>;

/// A text in English, as the source has it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    pub context: String,
    pub one: String,
    /// Empty unless it has plural forms.
    pub many: String,
}

impl Text {
    /// What `t!` looks it up by.
    fn key(&self) -> String {
        if self.context.is_empty() {
            self.one.clone()
        } else {
            format!("{}\u{4}{}", self.context, self.one)
        }
    }

    /// Its own forms, which are their own translation into English.
    fn forms(&self) -> Vec<String> {
        [&self.one, &self.many].into_iter().filter(|form| !form.is_empty()).cloned().collect()
    }
}
