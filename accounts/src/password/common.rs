use std::collections::BTreeSet;

/// Breached passwords that pass the length rule, in lower case. `data/README.md` has the source.
const BREACHED: &str = include_str!("../../data/common-passwords.txt");
/// zxcvbn's time grows steeply with length, and a longer password has little need of it.
const MAX_ANALYSED_LENGTH: usize = 48;

/// Whether `password` is known from breaches, or follows a pattern that attackers try early.
pub(super) fn is_common(password: &str) -> bool {
    let lower = password.to_lowercase();
    if BREACHED.lines().any(|line| line == lower) {
        true
    } else if password.chars().count() <= MAX_ANALYSED_LENGTH {
        // Below three, zxcvbn expects it to fall within a hundred million guesses.
        zxcvbn::zxcvbn(password, &[]).score() < zxcvbn::Score::Three
    } else {
        lower.chars().collect::<BTreeSet<char>>().len() < 4
    }
}
