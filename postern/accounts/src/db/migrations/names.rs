//! Follows which tables and indexes exist as migrations run, by reading their SQL.
//!
//! It knows only the plain forms of `CREATE`, `DROP` and `ALTER`. A clash that it misses is still
//! reported, by the database, when the migration runs.

/// Each name in lower case, with the table that it belongs to. A table belongs to itself.
#[derive(Default)]
pub(super) struct Names(Vec<(String, String)>);

/// Words that may stand between a verb and its name, and that change nothing here.
const FILLERS: &[&str] =
    &["unique", "virtual", "materialized", "concurrently", "if", "not", "exists", "only"];

impl From<Vec<(String, String)>> for Names {
    fn from(names: Vec<(String, String)>) -> Self {
        Self(names)
    }
}

impl Names {
    pub fn tables(self) -> Vec<String> {
        self.0.into_iter().filter(|(name, table)| name == table).map(|(name, _)| name).collect()
    }

    /// Returns the names that `sql` creates although they are taken.
    pub fn follow(&mut self, sql: &str) -> Vec<String> {
        let lines = sql.lines().map(|line| line.split_once("--").map_or(line, |(code, _)| code));
        let text = lines.collect::<Vec<_>>().join(" ").to_lowercase().replace(['"', '`'], "");
        let mut taken = Vec::new();
        for statement in text.split(';') {
            let words = statement.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
            let words: Vec<&str> = words
                .filter(|word| !word.is_empty() && !FILLERS.contains(word))
                .map(|word| word.trim_start_matches("public.").trim_start_matches("main."))
                .collect();
            // From each word on, as a statement may stand inside a `DO` block.
            taken.extend((0..words.len()).filter_map(|start| self.step(&words[start..])));
        }
        taken
    }

    fn step(&mut self, words: &[&str]) -> Option<String> {
        match *words {
            ["create", "table" | "view", name, ..] => return self.add(name, name),
            ["create", "index", name, "on", table, ..] => return self.add(name, table),
            ["drop", "table" | "view" | "index", ref names @ ..] => {
                names.iter().for_each(|name| self.remove(name));
            }
            ["alter", "table" | "view", name, "set", "schema", ..] => self.remove(name),
            ["alter", "table" | "view" | "index", old, "rename", "to", new, ..] => {
                let names = self.0.iter_mut().flat_map(|(name, table)| [name, table]);
                names.filter(|name| *name == old).for_each(|name| *name = new.to_owned());
            }
            _ => {}
        }
        None
    }

    fn add(&mut self, name: &str, table: &str) -> Option<String> {
        if self.0.iter().any(|(other, _)| other == name) {
            return Some(name.to_owned());
        }
        self.0.push((name.to_owned(), table.to_owned()));
        None
    }

    fn remove(&mut self, gone: &str) {
        self.0.retain(|(name, table)| name != gone && table != gone);
    }
}
