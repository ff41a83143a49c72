//! What other keyboards, input methods and autocorrection make of plain ASCII.

/// The zero of each script's digits. The other nine follow it.
const ZEROS: &[u32] = &[
    0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6,
    0xe50, 0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50,
    0x1bb0, 0x1c40, 0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0x10d30,
    0x11136, 0x1e950,
];

/// The ASCII character that `c` is a wide or typographic form of, else `c`.
pub fn plain_form(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        '\u{2018}' | '\u{2019}' | '\u{201a}' | '\u{201b}' | '\u{2032}' | '\u{b4}' | '\u{2bc}' => {
            '\''
        }
        '\u{201c}'..='\u{201f}' | '\u{ab}' | '\u{bb}' => '"',
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{3002}' | '\u{ff61}' => '.',
        '\u{3001}' | '\u{60c}' => ',',
        '\u{3000}' => ' ',
        '\u{fe6b}' => '@',
        _ => c,
    }
}

/// Like [`plain_form`], for text that can only be meant as ASCII. There, another script's digit is
/// a digit, the Japanese long vowel mark is the hyphen whose key it shares, and Turkish İ is a
/// capital i.
pub fn ascii_form(c: char) -> char {
    let digit = |zero: &u32| char::from_digit(u32::from(c).checked_sub(*zero)?, 10);
    match c {
        '\0'..='\x7f' => c,
        '\u{30fc}' | '\u{ff70}' => '-',
        '\u{130}' => 'I',
        _ => ZEROS.iter().find_map(digit).unwrap_or_else(|| plain_form(c)),
    }
}
