//! Reads what was typed into a form's fields, so that each fault is shown beside its own.

use std::ops::RangeInclusive;

use accounts::rules::{self, Date, FieldError};
use languages::{t, translate};

use crate::kit::reply::{Refusal, Reply};

/// The text of one field. Each way of reading it refuses a blank, unless it is [`Self::optional`].
#[derive(Clone, Copy)]
pub struct Typed<'a> {
    name: &'a str,
    text: &'a str,
}

/// `text` is the server function's argument of that `name`, taken as a `String`.
pub fn field<'a>(name: &'a str, text: &'a str) -> Typed<'a> {
    Typed { name, text: rules::trim_email(text) }
}

impl Typed<'_> {
    /// `None` for a blank, and otherwise what `read` makes of it.
    pub fn optional<T>(self, read: impl FnOnce(Self) -> Reply<T>) -> Reply<Option<T>> {
        (!self.text.is_empty()).then(|| read(self)).transpose()
    }

    /// One line of at most `max` characters.
    pub fn line(self, max: usize) -> Reply<String> {
        let line = self.text(max)?;
        if line.contains('\n') { Err(self.refuse(t!("This must be one line."))) } else { Ok(line) }
    }

    /// At most `max` characters, with `\n` between lines.
    pub fn text(self, max: usize) -> Reply<String> {
        let text =
            self.required()?.replace("\r\n", "\n").replace(['\r', '\u{2028}', '\u{2029}'], "\n");
        if text.chars().count() > max {
            Err(self.refuse(t!(
                "This should be at most {count} character."
                    | "This should be at most {count} characters.",
                count = max
            )))
        } else if text.split(['\n', '\t']).any(|part| rules::unfit_for_a_name(part).is_some()) {
            Err(self.refuse(t!("This can't contain control or invisible characters.")))
        } else {
            Ok(text)
        }
    }

    /// A whole number.
    pub fn number(self, range: RangeInclusive<i64>) -> Reply<i64> {
        self.within(
            rules::whole_number(self.required()?).map_err(|fault| self.refuse(fault))?,
            range,
        )
    }

    /// A number that may have a fraction.
    pub fn decimal(self, range: RangeInclusive<f64>) -> Reply<f64> {
        let plain = rules::plain_decimal(self.required()?).map_err(|fault| self.refuse(fault))?;
        self.within(plain.parse().unwrap_or(f64::NAN), range)
    }

    /// A day that exists, with the year first, as a date field sends it.
    pub fn date(self) -> Reply<Date> {
        Date::parse(self.required()?).map_err(|fault| self.refuse(fault))
    }

    /// The value of one of a `<Select>`'s options.
    pub fn one_of<V: AsRef<str>, L>(self, options: impl IntoIterator<Item = (V, L)>) -> Reply<V> {
        let chosen =
            options.into_iter().map(|(value, _)| value).find(|value| value.as_ref() == self.text);
        chosen.ok_or_else(|| self.refuse(t!("Choose one of the options.")))
    }

    fn required(&self) -> Reply<&str> {
        if self.text.is_empty() { Err(self.refuse(translate(rules::BLANK))) } else { Ok(self.text) }
    }

    fn within<T: PartialOrd + std::fmt::Display>(
        self,
        value: T,
        range: RangeInclusive<T>,
    ) -> Reply<T> {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(self.refuse(t!(
            "Enter a number from {min} to {max}.",
            min = range.start(),
            max = range.end()
        )))
    }

    fn refuse(self, message: impl Into<String>) -> Refusal {
        Refusal::field(self.name, message)
    }
}

/// The values of a tuple of fields, or the faults of them all.
pub fn all_valid<T: AllValid>(fields: T) -> Reply<T::Values> {
    fields.values()
}

/// A tuple of up to twelve [`Reply`]s.
pub trait AllValid {
    /// The same tuple, without the `Reply` around each value.
    type Values;

    /// What [`all_valid`] returns. The fields' faults come before any other refusal.
    fn values(self) -> Reply<Self::Values>;
}

macro_rules! all_valid_tuples {
    () => {};
    ($first:ident $($other:ident)*) => {
        all_valid_tuples!(@one $first $($other)*);
        all_valid_tuples!($($other)*);
    };
    (@one $($field:ident)+) => {
        #[allow(non_snake_case)]
        impl<$($field),+> AllValid for ($(Reply<$field>,)+) {
            type Values = ($($field,)+);

            fn values(self) -> Reply<Self::Values> {
                let ($($field,)+) = self;
                let mut faults: Vec<FieldError> = Vec::new();
                $(if let Err(Refusal::Invalid(more)) = &$field {
                    faults.extend_from_slice(more);
                })+
                if faults.is_empty() { Ok(($($field?,)+)) } else { Err(Refusal::Invalid(faults)) }
            }
        }
    };
}

all_valid_tuples!(A B C D E F G H I J K L);
