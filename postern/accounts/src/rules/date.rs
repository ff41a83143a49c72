use std::fmt;

use languages::t;

use super::ascii_form;

/// A day of the calendar. It prints as `2027-02-03`, which sorts well and suits a `TEXT` column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    pub year: u16,
    pub month: u16,
    pub day: u16,
}

impl Date {
    /// The year comes first, as a date field sends it. Any other order could be read two ways.
    pub fn parse(typed: &str) -> Result<Self, &'static str> {
        let expected = t!("Enter a date as year, month and day, such as 2027-02-03.");
        let text: String = typed.trim().chars().map(ascii_form).collect();
        let parts: Vec<&str> = text.split(['-', '/', '.']).map(str::trim).collect();
        let [year, month, day] = parts[..] else { return Err(expected) };
        let number = |part: &str| {
            part.parse::<u16>().ok().filter(|_| !part.starts_with('+')).ok_or(expected)
        };
        if year.len() != 4 {
            return Err(expected);
        }
        let (year, month, day) = (number(year)?, number(month)?, number(day)?);
        let days = match month {
            2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        };
        if year == 0 || !(1..=days).contains(&day) {
            return Err(t!("There is no such day."));
        }
        Ok(Self { year, month, day })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}
