//! Finds the texts in the Rust source.

use std::fs;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

use crate::{Result, Text};

const MARKS: &[&str] = &["t", "t_view", "later"];

/// Each is given with its file, in order of file and then of place.
#[derive(Default)]
pub struct Survey {
    pub marked: Vec<(String, Text)>,
    /// The other strings, but for those in attributes.
    pub unmarked: Vec<(String, String)>,
}

/// Reads the `src/` of each of Postern's crates, and then of each crate in `root`.
pub fn survey(root: &Path) -> Result<Survey> {
    let mut survey = Survey::default();
    let parts = names_in(&root.join("postern")).into_iter().map(|name| format!("postern/{name}"));
    for name in parts.chain(names_in(root)) {
        if root.join(&name).join("Cargo.toml").exists() {
            survey.read(root, &format!("{name}/src"))?;
        }
    }
    Ok(survey)
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    names
}

impl Survey {
    fn read(&mut self, root: &Path, path: &str) -> Result<()> {
        if !path.ends_with(".rs") {
            let names = names_in(&root.join(path));
            return names.iter().try_for_each(|name| self.read(root, &format!("{path}/{name}")));
        }
        let code =
            fs::read_to_string(root.join(path)).map_err(|error| format!("{path}: {error}"))?;
        let tokens =
            code.parse().map_err(|_| format!("{path}: a bracket or a quote is not closed"))?;
        self.walk(path, tokens);
        Ok(())
    }

    fn walk(&mut self, path: &str, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            self.unmarked.extend(string(token).map(|text| (path.to_owned(), text)));
            let TokenTree::Group(group) = token else { continue };
            let mut inner: &[TokenTree] = &group.stream().into_iter().collect::<Vec<_>>();
            match &tokens[..index] {
                [.., hash] | [.., hash, _] if is(hash, '#') && is_attribute(inner) => continue,
                [.., TokenTree::Ident(name), bang]
                    if is(bang, '!') && MARKS.iter().any(|mark| name == mark) =>
                {
                    self.marked.extend(take_text(&mut inner).map(|text| (path.to_owned(), text)));
                }
                _ => {}
            }
            self.walk(path, inner.iter().cloned().collect());
        }
    }
}

/// Any but thiserror's `#[error(…)]`, which holds words for people.
fn is_attribute(inner: &[TokenTree]) -> bool {
    matches!(inner.first(), Some(TokenTree::Ident(name)) if name != "error")
}

fn is(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

fn string(token: &TokenTree) -> Option<String> {
    let TokenTree::Literal(literal) = token else { return None };
    let syn::Lit::Str(string) = syn::Lit::new(literal.clone()) else { return None };
    Some(string.value())
}

/// Takes `"context": "one" | "many"`, or the part of it that is there.
fn take_text(tokens: &mut &[TokenTree]) -> Option<Text> {
    let (first, rest) = tokens.split_first()?;
    let mut text = Text { one: string(first)?, ..Text::default() };
    *tokens = rest;
    while let [sign, next, rest @ ..] = tokens
        && let Some(next) = string(next)
    {
        if is(sign, ':') {
            text.context = std::mem::replace(&mut text.one, next);
        } else {
            text.many = next;
        }
        *tokens = rest;
    }
    Some(text).filter(|text| !text.one.is_empty())
}
