use unicode_normalization::UnicodeNormalization;

use crate::{Error, Result};

const MAX_LENGTH: usize = 40;

/// The names that the operator has granted to an account, in order.
#[derive(Clone, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(transparent, no_pg_array)]
pub struct Roles(pub(super) String);

impl Roles {
    /// The one that opens the administrator's pages.
    pub const ADMIN: &str = "admin";

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_whitespace()
    }

    /// Names are kept in lower case, and `role` may be in any.
    pub fn contains(&self, role: &str) -> bool {
        let role = role.to_lowercase();
        self.iter().any(|own| own == role)
    }

    /// A role's name as someone has typed it. Its error is for the operator.
    pub fn name(typed: &str) -> Result<String> {
        let name = typed.trim().nfkc().collect::<String>().to_lowercase();
        let is_fit = |c: char| c.is_alphanumeric() || "-_.:".contains(c);
        if (1..=MAX_LENGTH).contains(&name.chars().count()) && name.chars().all(is_fit) {
            return Ok(name);
        }
        Err(Error::Refused(format!(
            "{typed:?} is not a role's name: expected up to {MAX_LENGTH} letters, digits and any of - _ . :"
        )))
    }

    pub(crate) fn with(&self, name: &str, is_held: bool) -> Self {
        let others = self.iter().filter(|own| *own != name);
        let mut names: Vec<&str> = others.chain(is_held.then_some(name)).collect();
        names.sort_unstable();
        Self(names.join(" "))
    }
}

impl serde::Serialize for Roles {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}
