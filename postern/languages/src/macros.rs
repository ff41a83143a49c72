/// A text in the current language: a `&'static str`, or a `String` if it has placeholders.
///
/// ```
/// # use postern_languages::t;
/// let email = "ada@example.com";
/// assert_eq!(t!("Log in"), "Log in");
/// assert_eq!(t!("Welcome {email}", email), "Welcome ada@example.com");
/// assert_eq!(t!("{count} day" | "{count} days", count = 7), "7 days");
/// assert_eq!(t!("month": "May"), "May");
/// ```
///
/// A placeholder without a value does not compile:
///
/// ```compile_fail
/// let email = "ada@example.com";
/// postern_languages::t!("Welcome {email}");
/// ```
#[macro_export]
macro_rules! t {
    ($text:literal $(,)?) => {
        $crate::translate($crate::checked!($text))
    };
    ($context:literal: $text:literal $(,)?) => {
        $crate::look_up(concat!($context, "\u{4}", $text), None).unwrap_or($crate::checked!($text))
    };
    ($text:literal $(, $name:ident $(= $value:expr)?)+ $(,)?) => {
        $crate::fill(
            $crate::translate($crate::checked!($text $(, $name)+)),
            &[$((stringify!($name), &$crate::value!($name $(= $value)?))),+],
        )
    };
    ($context:literal: $text:literal $(, $name:ident $(= $value:expr)?)+ $(,)?) => {
        $crate::fill(
            $crate::look_up(concat!($context, "\u{4}", $text), None)
                .unwrap_or($crate::checked!($text $(, $name)+)),
            &[$((stringify!($name), &$crate::value!($name $(= $value)?))),+],
        )
    };
    ($($first:literal):+ | $many:literal, $count:ident $(= $number:expr)?
        $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        let count = $crate::value!($count $(= $number)?);
        let size = i128::try_from(count).map_or(u64::MAX, |count| count.unsigned_abs() as u64);
        let (key, one) = $crate::key_and_text!($($first):+);
        let english = if size == 1 { one } else { $crate::checked!($many, count $(, $name)*) };
        $crate::fill(
            $crate::look_up(key, Some(size)).unwrap_or(english),
            &[("count", &count) $(, (stringify!($name), &$crate::value!($name $(= $value)?)))*],
        )
    }};
}

/// Marks a text in a constant, and leaves it in English for [`translate`](crate::translate).
#[macro_export]
macro_rules! later {
    ($text:literal $(,)?) => {
        $text
    };
}

/// The text, once the compiler has seen that it has these placeholders and no others.
#[doc(hidden)]
#[macro_export]
macro_rules! checked {
    ($text:literal $(, $name:ident)*) => {{
        // With `concat!`, a placeholder cannot capture a variable.
        let _ = || _ = format_args!(concat!($text) $(, $name = 0)*);
        $text
    }};
}

#[doc(hidden)]
#[macro_export]
macro_rules! value {
    ($name:ident) => {
        $name
    };
    ($name:ident = $value:expr) => {
        $value
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! key_and_text {
    ($text:literal) => {
        ($text, $text)
    };
    ($context:literal: $text:literal) => {
        (concat!($context, "\u{4}", $text), $text)
    };
}
