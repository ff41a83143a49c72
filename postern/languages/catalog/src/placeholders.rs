//! A translation has the placeholders of its English.

use std::collections::BTreeSet;

use crate::Text;

fn names(text: &str) -> Option<BTreeSet<&str>> {
    let mut pieces = text.split('{');
    pieces.next().filter(|words| !words.contains('}'))?;
    pieces
        .map(|piece| piece.split_once('}').filter(|(_, words)| !words.contains('}')))
        .map(|found| Some(found?.0))
        .collect()
}

pub fn check(text: &Text, form: &str) -> Result<(), String> {
    const BRACE: &str = "has a brace that is no placeholder's";
    let english = if text.many.is_empty() { &text.one } else { &text.many };
    let wanted = names(english).ok_or(format!("the English {BRACE}"))?;
    let found = names(form).ok_or(format!("the translation {BRACE}"))?;
    if let Some(name) = found.difference(&wanted).next() {
        return Err(format!("the translation has {{{name}}}, which the English has not"));
    }
    // A form such as the singular may say its number in words.
    match wanted.difference(&found).find(|&&name| name != "count" || text.many.is_empty()) {
        Some(name) => Err(format!("the translation lacks {{{name}}}")),
        None => Ok(()),
    }
}
