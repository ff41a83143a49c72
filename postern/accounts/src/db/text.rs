//! Expressions about text, as each database writes them.

use super::{DatabaseKind, Db};

impl Db {
    /// `text`, to be compared byte by byte whatever the database's locale.
    pub fn in_byte_order(&self, text: &str) -> String {
        match self.kind() {
            DatabaseKind::Sqlite => text.to_owned(),
            DatabaseKind::Postgres => format!("({text} COLLATE \"C\")"),
        }
    }

    /// A condition that holds where `part` is in `text`. No character of it is special.
    pub fn contains(&self, text: &str, part: &str) -> String {
        match self.kind() {
            DatabaseKind::Sqlite => format!("instr({text}, {part}) > 0"),
            DatabaseKind::Postgres => format!("strpos({text}, {part}) > 0"),
        }
    }

    /// What follows the `@` in `address`, as the index `users_by_domain` has it.
    pub fn domain_of(&self, address: &str) -> String {
        self.in_byte_order(&match self.kind() {
            DatabaseKind::Sqlite => format!("substr({address}, instr({address}, '@') + 1)"),
            DatabaseKind::Postgres => format!("split_part({address}, '@', 2)"),
        })
    }
}
