use super::is_invisible;

/// The first character that cannot be in a name that people give to a thing: a control, or a mark
/// that reorders the text around it. Emoji and many scripts need the joiners and the milder marks.
pub fn unfit_for_a_name(name: &str) -> Option<char> {
    let is_needed = |c: char| {
        matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2060}')
    };
    name.chars().find(|&c| is_invisible(c) && !is_needed(c))
}
