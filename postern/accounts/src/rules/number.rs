//! Numbers, as people type them on any keyboard.

use languages::t;

use super::{ascii_form, is_invisible};

/// The sign, and the rest in ASCII.
fn plain(typed: &str) -> (&'static str, String) {
    let mark = |c: char| match c {
        '\u{66b}' => '.',
        '\u{66c}' | '\'' => ' ',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    let text: String =
        typed.trim().chars().filter(|&c| !is_invisible(c)).map(ascii_form).map(mark).collect();
    match text.strip_prefix('-') {
        Some(rest) => ("-", rest.trim().to_owned()),
        None => ("", text.strip_prefix('+').unwrap_or(&text).trim().to_owned()),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of `text`, which may be grouped in thousands, or as in India, by one kind of mark.
fn ungrouped(text: &str) -> Option<String> {
    let Some(mark) = text.chars().find(|c| matches!(c, ' ' | ',' | '.')) else {
        return is_digits(text).then(|| text.to_owned());
    };
    let groups: Vec<&str> = text.split(mark).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let is_grouped = first.len() <= 3
        && !first.starts_with('0')
        && last.len() == 3
        && [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size));
    (is_grouped && groups.iter().all(|group| is_digits(group))).then(|| groups.concat())
}

pub fn whole_number(typed: &str) -> Result<i64, &'static str> {
    let (sign, rest) = plain(typed);
    [sign, &ungrouped(&rest).ok_or(t!("Enter a whole number."))?]
        .concat()
        .parse()
        .map_err(|_| t!("That number is too large."))
}

/// The number as `str::parse` reads it. Its fraction may follow a point or a comma.
pub fn plain_decimal(typed: &str) -> Result<String, &'static str> {
    let (sign, rest) = plain(typed);
    if let Some(digits) = ungrouped(&rest) {
        match rest.matches([',', '.']).count() {
            // 1,250 is read one way in London and another in Paris.
            1 if rest.contains(',') => {
                return Err(t!(
                    "That could be read two ways. Leave the comma out, or use a point."
                ));
            }
            1 => {}
            _ => return Ok([sign, &digits].concat()),
        }
    }
    let expected = t!("Enter a number, such as 12.5.");
    let at = rest.rfind([',', '.']).ok_or(expected)?;
    let (whole, mark, fraction) = (&rest[..at], &rest[at..=at], &rest[at + 1..]);
    let digits = if whole.is_empty() { Some("0".to_owned()) } else { ungrouped(whole) };
    let digits = digits.filter(|_| is_digits(fraction) && !whole.contains(mark)).ok_or(expected)?;
    Ok([sign, &digits, ".", fraction].concat())
}
