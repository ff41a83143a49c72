/// Breached passwords that pass the length rule, in lower case. `data/README.md` has the source.
const BREACHED: &str = include_str!("../../data/common-passwords.txt");
/// zxcvbn's time grows steeply with length, so of a longer password it sees only the two ends.
const MAX_ANALYSED_LENGTH: usize = 48;

/// Whether `password` is known from breaches, or follows a pattern that attackers try early.
pub(super) fn is_common(password: &str) -> bool {
    let (lower, characters): (String, Vec<char>) =
        (password.to_lowercase(), password.chars().collect());
    // Below three, zxcvbn expects it to fall within a hundred million guesses.
    let is_weak = |part: &[char]| {
        zxcvbn::zxcvbn(&String::from_iter(part), &[]).score() < zxcvbn::Score::Three
    };
    let mut parts = characters.windows(characters.len().clamp(1, MAX_ANALYSED_LENGTH));
    BREACHED.lines().any(|line| line == lower)
        || [parts.next(), parts.next_back()].into_iter().flatten().all(is_weak)
}
