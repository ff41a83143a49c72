use languages::{later, t};

use super::Verdict;

const MIN_LENGTH: usize = 12;
const MAX_LENGTH: usize = 256;
/// Shown under every field in which a password is chosen.
pub const PASSWORD_HINT: &str = later!("At least 12 characters. A few unrelated words work well.");

/// The rules for a new password, given in NFC. Change them here.
///
/// `is_common` consults word lists that are too large for the browser, which answers `false`.
pub fn check_password(
    password: &str,
    email: &str,
    site_name: &str,
    is_common: fn(&str) -> bool,
) -> Verdict {
    let length = password.chars().count();
    let mailbox = email.split('@').next().unwrap_or_default();
    if length == 0 {
        Err(t!("Password can't be blank."))
    } else if length < MIN_LENGTH {
        Err(t!("Password should be at least 12 characters."))
    } else if length > MAX_LENGTH {
        Err(t!("Password should be at most 256 characters."))
    } else if is_built_on(password, email) || is_built_on(password, mailbox) {
        Err(t!("Password can't be built on your email address."))
    } else if is_built_on(password, site_name) {
        Err(t!("Password can't be built on the name of this site."))
    } else if is_common(password) {
        Err(t!("Password is too common or too easy to guess."))
    } else {
        Ok(())
    }
}

pub fn check_confirmation(password: &str, confirmation: &str) -> Verdict {
    if password == confirmation { Ok(()) } else { Err(t!("Confirmation does not match password.")) }
}

/// Whether `password` contains `word` and has too little left to stand without it. A long phrase
/// may mention a short word such as "anna", but nothing may contain a long one.
fn is_built_on(password: &str, word: &str) -> bool {
    let (password, word) = (skeleton(password), skeleton(word));
    let rest = password.replace(&word, "").chars().count();
    match word.chars().count() {
        0..3 => false,
        3..6 => password.contains(&word) && rest < MIN_LENGTH,
        _ => password.contains(&word),
    }
}

/// Lower case, without the separators that people put between words.
fn skeleton(text: &str) -> String {
    let kept = text.chars().filter(|c| !c.is_ascii_punctuation() && !c.is_whitespace());
    kept.flat_map(char::to_lowercase).collect()
}
