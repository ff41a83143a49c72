//! The one source of time, which tests can move.

use std::fmt;
use std::ops::{Add, Sub};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use languages::t;

pub const MINUTE: Duration = Duration::from_secs(60);
pub const HOUR: Duration = Duration::from_secs(60 * 60);
pub const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// Milliseconds since 1970. It prints as RFC 3339, to the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, sqlx::Type)]
#[sqlx(transparent)]
pub struct Time(pub i64);

impl Time {
    pub fn until(self, later: Time) -> Duration {
        Duration::from_millis(u64::try_from(later.0 - self.0).unwrap_or(0))
    }

    /// As in "3 Feb 2027, 14:05 UTC".
    pub fn in_words(self) -> String {
        let at = jiff::tz::Offset::UTC.to_datetime(self.timestamp());
        let (day, month, year) = (at.day(), month_in_words(at.month()), at.year());
        t!("{day} {month} {year}, {time} UTC", day, month, year, time = at.strftime("%H:%M"))
    }

    fn timestamp(self) -> jiff::Timestamp {
        jiff::Timestamp::from_millisecond(self.0).unwrap_or(jiff::Timestamp::MAX)
    }
}

fn month_in_words(month: i8) -> &'static str {
    match month {
        1 => t!("month in a date": "Jan"),
        2 => t!("month in a date": "Feb"),
        3 => t!("month in a date": "Mar"),
        4 => t!("month in a date": "Apr"),
        5 => t!("month in a date": "May"),
        6 => t!("month in a date": "Jun"),
        7 => t!("month in a date": "Jul"),
        8 => t!("month in a date": "Aug"),
        9 => t!("month in a date": "Sep"),
        10 => t!("month in a date": "Oct"),
        11 => t!("month in a date": "Nov"),
        _ => t!("month in a date": "Dec"),
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0}", self.timestamp())
    }
}

impl Add<Duration> for Time {
    type Output = Time;

    fn add(self, duration: Duration) -> Time {
        Time(self.0.saturating_add(millis(duration)))
    }
}

impl Sub<Duration> for Time {
    type Output = Time;

    fn sub(self, duration: Duration) -> Time {
        Time(self.0.saturating_sub(millis(duration)))
    }
}

fn millis(duration: Duration) -> i64 {
    i64::try_from(duration.as_millis()).unwrap_or(i64::MAX)
}

#[derive(Clone, Debug, Default)]
pub struct Clock {
    offset: Arc<AtomicI64>,
}

impl Clock {
    /// A clock that shows `time` now, and runs on from there.
    pub fn starting_at(time: Time) -> Self {
        Self { offset: Arc::new(AtomicI64::new(time.0 - Self::default().now().0)) }
    }

    pub fn now(&self) -> Time {
        Time(jiff::Timestamp::now().as_millisecond() + self.offset.load(Ordering::Relaxed))
    }

    /// Moves this clock and its clones forward.
    pub fn advance(&self, by: Duration) {
        self.offset.fetch_add(millis(by), Ordering::Relaxed);
    }
}

/// As in "10 minutes": the largest unit that measures `duration` exactly.
pub fn duration_in_words(duration: Duration) -> String {
    let seconds = duration.as_secs().max(1);
    if seconds.is_multiple_of(86_400) {
        t!("{count} day" | "{count} days", count = seconds / 86_400)
    } else if seconds.is_multiple_of(3_600) {
        t!("{count} hour" | "{count} hours", count = seconds / 3_600)
    } else if seconds.is_multiple_of(60) {
        t!("{count} minute" | "{count} minutes", count = seconds / 60)
    } else {
        t!("{count} second" | "{count} seconds", count = seconds)
    }
}
