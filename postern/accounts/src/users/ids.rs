//! Users' ids are random, as a sequence number would show whether an address has an account.

use std::ops::Range;

/// Above any id that a sequence has given out, and exact as a JavaScript number.
pub(crate) const RANGE: Range<i64> = 1 << 40..1 << 53;

/// A random id, for users or any other table whose ids visitors see. Sequential ids would let a visitor estimate how
/// many rows others have created.
pub fn new_user_id() -> i64 {
    rand::random_range(RANGE)
}

/// As many random ids as asked for, in rising order, in which a database takes them fastest.
pub fn new_user_ids(count: u64) -> impl Iterator<Item = i64> + Send {
    let step = (RANGE.end - RANGE.start) / i64::try_from(count.max(1)).unwrap_or(i64::MAX);
    (0..count as i64).map(move |index| RANGE.start + index * step + rand::random_range(0..step))
}
