//! A person's name.
#![cfg(any(feature = "import", feature = "providers", feature = "welcome"))]

use languages::t;
use unicode_normalization::UnicodeNormalization;

use crate::base::email_address::caseless;
use crate::rules::{is_invisible, plain_form, unfit_for_a_name};
use crate::{Error, Result};

const MAX_LENGTH: usize = 100;

pub(crate) struct Name {
    pub text: String,
    /// The form that searches match against: NFKC, without letter case or invisible characters.
    pub key: String,
}

impl Name {
    /// `None` for a blank. The error belongs to the field `name`.
    pub fn parse(typed: &str) -> Result<Option<Self>> {
        // A joiner at the end of a word changes its last letter in some scripts, so only spaces go there.
        let is_space = |c: char| c.is_whitespace() || "\u{200b}\u{feff}".contains(c);
        let mut letters: Vec<char> = typed.trim_matches(is_space).nfc().collect();
        letters.dedup_by(|a, b| [a, b].iter().all(|c| c.is_whitespace() && !is_invisible(**c)));
        let text: String = letters.iter().map(|&c| if c == '\u{a0}' { ' ' } else { c }).collect();
        let fault: String = if text.chars().all(|c| is_invisible(c) || c.is_whitespace()) {
            return Ok(None);
        } else if letters.len() > MAX_LENGTH {
            t!(
                "Name should be at most {count} character."
                    | "Name should be at most {count} characters.",
                count = MAX_LENGTH
            )
        } else if unfit_for_a_name(&text).is_some() {
            t!("Name can't contain control or invisible characters.").to_owned()
        } else {
            let shown = text.chars().filter(|&c| !is_invisible(c));
            let key = caseless(&shown.map(plain_form).nfkc().collect::<String>());
            return Ok(Some(Self { text, key }));
        };
        Err(Error::field("name", fault))
    }
}
