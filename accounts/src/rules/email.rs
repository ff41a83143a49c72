use super::{Verdict, is_invisible};

const MAX_LENGTH: usize = 160;
const MALFORMED: &str = "Email must have the @ sign and no spaces.";

/// Removes the spaces and zero-width marks that copying leaves around an address.
pub fn trim_email(typed: &str) -> &str {
    typed.trim_matches(|c: char| c.is_whitespace() || (is_invisible(c) && !c.is_control()))
}

/// Checks that `typed` has the shape of exactly one mailbox.
pub fn check_email(typed: &str) -> Verdict {
    let email = trim_email(typed);
    let has = |set: &[char]| email.contains(set);
    if email.is_empty() {
        return Err("Email can't be blank.");
    }
    if email.chars().count() > MAX_LENGTH {
        return Err("Email should be at most 160 characters.");
    }
    if email.contains(is_invisible) {
        return Err("Email can't contain control or invisible characters.");
    }
    if has(&['<', '>']) {
        return Err("Email must be the address alone, without a name or angle brackets.");
    }
    if email.chars().filter(|&c| c == '@').count() > 1 {
        return Err("Email must be one address, with a single @ sign.");
    }
    let (local, domain) = email.split_once('@').ok_or(MALFORMED)?;
    if local.is_empty() || domain.is_empty() || email.contains(char::is_whitespace) {
        return Err(MALFORMED);
    }
    // Some relays decode `=?…?=` in an address, and would deliver to another mailbox.
    if has(&[',', ';', ':', '"', '(', ')', '[', ']', '\\']) || local.contains("=?") {
        return Err("Email can't contain commas, quotes, brackets or similar punctuation.");
    }
    if local.split('.').chain(domain.split('.')).any(str::is_empty) {
        return Err("Email has a misplaced dot.");
    }
    if domain.contains(|c: char| c.is_ascii_punctuation() && c != '-' && c != '.') {
        return Err("Email has a character after the @ sign that no domain can have.");
    }
    Ok(())
}
