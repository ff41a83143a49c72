//! The ids that visitors see. A sequence number would count what other people have done, and so
//! show, among other things, whether an address has an account.

use std::ops::Range;

use crate::{Accounts, Scope};

/// Above any id that a sequence has given out, and exact as a JavaScript number.
const RANGE: Range<i64> = 1 << 40..1 << 53;

pub(crate) fn new_user_id() -> i64 {
    rand::random_range(RANGE)
}

/// As many random ids as asked for, in rising order, in which a database takes them fastest.
pub(crate) fn new_user_ids(count: u64) -> impl Iterator<Item = i64> + Send {
    let step = (RANGE.end - RANGE.start) / i64::try_from(count.max(1)).unwrap_or(i64::MAX);
    (0..count as i64).map(move |index| RANGE.start + index * step + rand::random_range(0..step))
}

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
