//! The ids that visitors see. A sequence number would count what other people have done, and so
//! show, among other things, whether an address has an account.

use crate::users::ids::RANGE;
use crate::{Accounts, Scope};

impl Accounts {
    /// What the caller is shown in place of the id of one of their rows in `table`.
    pub fn visible_id(&self, scope: &Scope, table: &str, id: i64) -> i64 {
        let row = format!("{} {table} {id}", scope.user.id);
        let digest = self.config.keys.digest("visible-id", row.as_bytes());
        RANGE.start + i64::from_le_bytes(digest.prefix()).rem_euclid(RANGE.end - RANGE.start)
    }

    /// Which of the caller's rows `visible` stands for. If none, it gives 0, which no row has.
    pub fn id_behind(
        &self,
        scope: &Scope,
        table: &str,
        visible: i64,
        ids: impl IntoIterator<Item = i64>,
    ) -> i64 {
        ids.into_iter().find(|&id| self.visible_id(scope, table, id) == visible).unwrap_or(0)
    }
}
