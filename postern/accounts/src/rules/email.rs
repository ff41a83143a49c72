use languages::t;

use super::{Verdict, ascii_form, is_invisible, plain_form};

const MAX_LENGTH: usize = 160;

/// Removes the spaces and zero-width marks that copying leaves around an address.
pub fn trim_email(typed: &str) -> &str {
    typed.trim_matches(|c: char| c.is_whitespace() || (is_invisible(c) && !c.is_control()))
}

/// The address as a plain keyboard would have typed it.
pub fn plain_email(typed: &str) -> String {
    let plain: String = trim_email(typed).chars().map(plain_form).collect();
    let part = |part: &str| {
        let ascii: String = part.chars().map(ascii_form).collect();
        // Among the letters of their own script, digits and marks are meant as they are.
        if ascii.is_ascii() { ascii } else { part.to_owned() }
    };
    plain.split_inclusive('@').map(part).collect()
}

/// Checks that `typed` has the shape of exactly one mailbox, from whatever keyboard.
pub fn check_email(typed: &str) -> Verdict {
    check_mailbox(&plain_email(typed))
}

/// Like [`check_email`], but takes each character as it is.
pub fn check_mailbox(typed: &str) -> Verdict {
    let email = trim_email(typed);
    let has = |set: &[char]| email.contains(set);
    let malformed = t!("Email must have the @ sign and no spaces.");
    if email.is_empty() {
        return Err(t!("Email can't be blank."));
    }
    if email.chars().count() > MAX_LENGTH {
        return Err(t!("Email should be at most 160 characters."));
    }
    if email.contains(is_invisible) {
        return Err(t!("Email can't contain control or invisible characters."));
    }
    if has(&['<', '>']) {
        return Err(t!("Email must be the address alone, without a name or angle brackets."));
    }
    if email.chars().filter(|&c| c == '@').count() > 1 {
        return Err(t!("Email must be one address, with a single @ sign."));
    }
    let (local, domain) = email.split_once('@').ok_or(malformed)?;
    if local.is_empty() || domain.is_empty() || email.contains(char::is_whitespace) {
        return Err(malformed);
    }
    // Some relays decode `=?…?=` in an address, and would deliver to another mailbox.
    if has(&[',', ';', ':', '"', '(', ')', '[', ']', '\\']) || local.contains("=?") {
        return Err(t!("Email can't contain commas, quotes, brackets or similar punctuation."));
    }
    if local.split('.').chain(domain.split('.')).any(str::is_empty) {
        return Err(t!("Email has a misplaced dot."));
    }
    if domain.contains(|c: char| c.is_ascii_punctuation() && c != '-' && c != '.') {
        return Err(t!("Email has a character after the @ sign that no domain can have."));
    }
    Ok(())
}
