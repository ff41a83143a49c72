//! Puts values into a text's placeholders. They are never read as placeholders themselves.

use std::fmt::Display;

const LEFT_TO_RIGHT_ISOLATE: char = '\u{2066}';
const FIRST_STRONG_ISOLATE: char = '\u{2068}';
const END_OF_ISOLATE: char = '\u{2069}';

/// Each run of words, with the name of the placeholder that follows it. The last has none.
pub fn pieces(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split('}').map(|piece| piece.split_once('{').unwrap_or((piece, "")))
}

/// `text` with each `{name}` replaced by its value, [`isolated`]. One without a value is dropped.
pub fn fill(text: &str, values: &[(&str, &dyn Display)]) -> String {
    let mut filled = String::new();
    for (words, name) in pieces(text) {
        filled += words;
        if let Some((_, value)) = values.iter().find(|(own, _)| *own == name) {
            filled += &isolated(&value.to_string());
        }
    }
    filled
}

/// In a right-to-left language, `value` between marks that keep it from reordering the text around it.
pub fn isolated(value: &str) -> String {
    if !crate::is_right_to_left() || value.bytes().all(|byte| byte.is_ascii_digit()) {
        return value.to_owned();
    }
    let is_address = value.contains('@') && !value.contains(' ');
    let opening = if is_address { LEFT_TO_RIGHT_ISOLATE } else { FIRST_STRONG_ISOLATE };
    let (mut text, mut open) = (String::from(opening), 1);
    for c in value.chars() {
        match c {
            // It would end ours.
            END_OF_ISOLATE if open == 1 => continue,
            END_OF_ISOLATE => open -= 1,
            LEFT_TO_RIGHT_ISOLATE..=FIRST_STRONG_ISOLATE => open += 1,
            // The end of a paragraph ends every isolate, though HTML shows it as a space.
            '\n' | '\r' | '\u{1c}'..='\u{1e}' | '\u{85}' | '\u{2029}' => {
                text.extend((0..open).map(|_| END_OF_ISOLATE).chain([c, opening]));
                open = 1;
                continue;
            }
            _ => {}
        }
        text.push(c);
    }
    text.extend((0..open).map(|_| END_OF_ISOLATE));
    text
}

/// For a text that is stored or names a file.
pub fn without_marks(text: &str) -> String {
    text.chars().filter(|c| !(LEFT_TO_RIGHT_ISOLATE..=END_OF_ISOLATE).contains(c)).collect()
}
