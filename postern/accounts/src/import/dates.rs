//! Dates as databases and spreadsheets spell them. One without a zone is in UTC, as Phoenix's are.

use jiff::civil;
use jiff::fmt::strtime;
use jiff::tz::Offset;

use crate::Time;
use crate::rules::ascii_form;

const PLAIN_DATES: &[&str] = &[
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%y",
    "%d.%m.%Y",
    "%d. %m. %Y",
    "%d-%b-%y",
    "%d-%b-%Y",
    "%d %b %y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d %Y",
    "%B %d %Y",
    "%a %d %b %Y",
    "%A %B %d %Y",
    "%A %d %B %Y",
    "%Y%m%d",
];
const DAY_FIRST: &[&str] = &["%d/%m/%y", "%d/%m/%Y", "%d-%m-%Y"];
const MONTH_FIRST: &[&str] = &["%m/%d/%y", "%m/%d/%Y", "%m-%d-%Y"];
const TIMES: &[&str] =
    &["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p", "%I:%M:%S%p", "%I:%M%p"];
/// Rules out "24" read as the year 24, and the dates that some programs write for "never".
const PLAUSIBLE_YEARS: std::ops::Range<i16> = 1970..2200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a cell means under each order. Most spellings mean the same under both.
#[derive(Clone, Copy, Debug)]
pub(super) struct Date {
    day_first: Option<Time>,
    month_first: Option<Time>,
}

impl Date {
    pub fn parse(text: &str) -> Result<Self, String> {
        let text: &str = &text.chars().map(ascii_form).collect::<String>();
        let either = |time: Time| Self { day_first: Some(time), month_first: Some(time) };
        let parsed = from_number(text).or_else(|| from_iso(text)).map(either).or_else(|| {
            let (date, time, offset) = split(text)?;
            let read = |formats: &[&str]| {
                let mut dates =
                    formats.iter().filter_map(|format| civil::Date::strptime(format, &date).ok());
                at(
                    dates.find(|date| PLAUSIBLE_YEARS.contains(&date.year()))?.to_datetime(time),
                    offset,
                )
            };
            let (day_first, month_first) = (read(DAY_FIRST), read(MONTH_FIRST));
            day_first
                .or(month_first)
                .map(|_| Self { day_first, month_first })
                .or_else(|| read(PLAIN_DATES).map(either))
        });
        parsed.ok_or_else(|| format!("{text:?} is not a date. Write it as 2024-01-31 14:30:00."))
    }

    /// Whether it has come, whichever way round it is read.
    pub fn is_surely_before(self, now: Time) -> bool {
        [self.day_first, self.month_first].into_iter().flatten().all(|time| time < now)
    }

    pub fn read_as(self, order: DateOrder) -> Option<Time> {
        match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }
    }
}

fn at(datetime: civil::DateTime, offset: Offset) -> Option<Time> {
    offset.to_timestamp(datetime).ok().map(|timestamp| Time(timestamp.as_millisecond()))
}

fn from_iso(text: &str) -> Option<Time> {
    let with_zone = text.parse().map(|instant: jiff::Timestamp| Offset::UTC.to_datetime(instant));
    let utc: civil::DateTime = with_zone.or_else(|_| text.parse()).ok()?;
    at(utc, Offset::UTC).filter(|_| PLAUSIBLE_YEARS.contains(&utc.year()))
}

/// A spreadsheet's count of days since 1899, or Unix time in seconds or milliseconds.
fn from_number(text: &str) -> Option<Time> {
    const DAYS_TO_1970: f64 = 25_569.0;
    let seconds = match text.replace(',', ".").parse::<f64>().ok()? {
        days @ DAYS_TO_1970..1e5 => (days - DAYS_TO_1970) * 86_400.0,
        seconds @ 1e8..1e10 => seconds,
        millis @ 1e11..1e13 => millis / 1000.0,
        _ => return None,
    };
    Some(Time(seconds.round() as i64 * 1000))
}

/// Separates the date's text from the time of day and zone that may follow it.
fn split(text: &str) -> Option<(String, civil::Time, Offset)> {
    let words: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
        .collect();
    let (date, time) =
        words.split_at(words.iter().position(|word| word.contains(':')).unwrap_or(words.len()));
    let time = time.join(" ");
    let time = time.trim_end_matches("UTC").trim_end_matches("GMT").trim_end_matches('Z');
    let (time, zone) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
    let offset = match zone.trim() {
        "" => Offset::UTC,
        zone => {
            ["%:::z", "%z"].iter().find_map(|format| strtime::parse(format, zone).ok()?.offset())?
        }
    };
    let time = match time.trim() {
        "" => civil::Time::midnight(),
        time => TIMES.iter().find_map(|format| civil::Time::strptime(format, time).ok())?,
    };
    Some((date.join(" "), time, offset))
}

/// What a file's dates show about their order: 31/01/2024 settles it for 01/02/2024.
pub(super) struct Evidence {
    order: Option<DateOrder>,
    first_ambiguous_line: Option<u64>,
}

impl Evidence {
    pub fn new(order: Option<DateOrder>) -> Self {
        Self { order, first_ambiguous_line: None }
    }

    pub fn weigh(&mut self, date: Date, line: u64) -> Result<(), String> {
        let shown = match (date.day_first, date.month_first) {
            (Some(a), Some(b)) => {
                self.first_ambiguous_line = self.first_ambiguous_line.or((a != b).then_some(line));
                return Ok(());
            }
            (Some(_), None) => DateOrder::DayFirst,
            (None, _) => DateOrder::MonthFirst,
        };
        if *self.order.get_or_insert(shown) == shown {
            Ok(())
        } else {
            Err("The date of confirmation has its day and month the other way round from the rest of the file."
                .to_owned())
        }
    }

    pub fn conclude(self) -> Result<DateOrder, (u64, String)> {
        match (self.order, self.first_ambiguous_line) {
            (None, Some(line)) => Err((
                line,
                "The date of confirmation is ambiguous: no date in the file shows whether the day or the month \
                 comes first. Add --date-order day-first or --date-order month-first."
                    .to_owned(),
            )),
            (order, _) => Ok(order.unwrap_or(DateOrder::DayFirst)),
        }
    }
}
