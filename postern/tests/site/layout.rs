//! Imports point one way.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::files_below;

type Module = Vec<String>;

/// The paths in `a::{b, c::{d, e}}`, up to the first character that cannot belong to it.
fn paths_in(text: &mut &str) -> Vec<Module> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest;
        let mut paths = Vec::new();
        while !text.starts_with('}') {
            paths.extend(paths_in(text));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
        }
        *text = &text[1..];
        return paths;
    }
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { paths_in(text) } else { vec![Vec::new()] };
    tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect()
}

/// Each module, with each that it names or whose methods of `Accounts` it calls.
fn uses(folder: &str) -> BTreeSet<(Module, Module)> {
    let mut files = BTreeMap::new();
    for (path, text) in files_below(folder) {
        let path = path.trim_end_matches(".rs").trim_end_matches("/mod");
        let code = text
            .split("#[cfg(test)]")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim().starts_with("//"));
        files.insert(
            path.split('/').map(str::to_owned).collect::<Module>(),
            code.collect::<Vec<_>>().join("\n"),
        );
    }
    let root = files.remove(&vec!["lib".to_owned()]).unwrap();
    let exported: Vec<Module> =
        root.split("pub use ").skip(1).flat_map(|mut rest| paths_in(&mut rest)).collect();

    let mut uses = BTreeSet::new();
    for (module, code) in &files {
        for (start, base) in [("crate::", &module[..0]), ("super::", &module[..module.len() - 1])] {
            for path in
                code.split(start).skip(1).flat_map(|rest| paths_in(&mut &*format!("{rest};")))
            {
                let path = [base, &path].concat();
                let origin = exported.iter().find(|origin| origin.last() == path.first());
                uses.insert((module.clone(), origin.unwrap_or(&path).clone()));
            }
        }
        for block in code.split("\nimpl Accounts {").skip(1) {
            for method in block.split("\n}").next().unwrap().split("\n    pub").skip(1) {
                let name = method.split_once("fn ").unwrap().1.split(['(', '<']).next().unwrap();
                for (caller, code) in &files {
                    let code: String = code.split_whitespace().collect();
                    let is_own = code.contains(&format!("fn{name}("));
                    if !is_own
                        && ["self", "accounts"]
                            .iter()
                            .any(|on| code.contains(&format!("{on}.{name}(")))
                    {
                        uses.insert((caller.clone(), module.clone()));
                    }
                }
            }
        }
    }
    uses
}

/// The uses among the children of `parent`.
fn among(uses: &BTreeSet<(Module, Module)>, parent: &[&str]) -> BTreeSet<(String, String)> {
    let child = |module: &Module| {
        module.get(parent.len()).filter(|_| module[..parent.len()] == *parent).cloned()
    };
    uses.iter()
        .filter_map(|(from, to)| child(from).zip(child(to)))
        .filter(|(from, to)| from != to)
        .collect()
}

/// What is left when each use that begins or ends a chain has been taken away.
fn circles(mut uses: BTreeSet<(String, String)>) -> Vec<(String, String)> {
    loop {
        let before = uses.clone();
        uses.retain(|(from, to)| {
            before.iter().any(|other| other.0 == *to) && before.iter().any(|other| other.1 == *from)
        });
        if uses == before {
            return uses.into_iter().collect();
        }
    }
}

#[test]
fn no_imports_run_in_a_circle() {
    for (folder, parents) in [
        ("accounts/src", &[&[][..], &["base"], &["db"], &["logins"]][..]),
        ("ui/src", &[&[], &["kit"], &["account"]]),
    ] {
        let mut uses = uses(folder);
        // The covers for released paths only gather names.
        uses.retain(|(_, to)| to[0] != "released");
        for parent in parents {
            let uses = among(&uses, parent);
            assert!(!uses.is_empty(), "{folder} {parent:?}");
            assert_eq!(circles(uses), [], "{folder} {parent:?}");
        }
    }
}

#[test]
fn a_circle_would_be_noticed() {
    let mut uses = among(&uses("accounts/src"), &[]);
    uses.insert(("base".to_owned(), "password".to_owned()));
    assert!(circles(uses).contains(&("password".to_owned(), "logins".to_owned())));
}

#[test]
fn only_the_list_of_features_names_one() {
    let root = std::fs::read_to_string("accounts/src/lib.rs").unwrap();
    let features = root.split_once("// The features.").unwrap().1.split("\n\n").next().unwrap();
    assert!(features.contains("mod magic_link;"));
    for (from, to) in among(&uses("accounts/src"), &[]) {
        let is_allowed = ["features", "released"].contains(&from.as_str());
        assert!(is_allowed || !features.contains(&format!("mod {to};")), "{from} uses {to}");
    }
}
