//! What is typed into the application's fields is read alike from any keyboard.

use accounts::rules::{Date, plain_decimal, whole_number};
use app::kit::prelude::{Refusal, all_valid, field};
use rand::prelude::*;

/// `text` with the digits of the script whose zero is `zero`, and spaces around it.
fn in_script(text: &str, zero: char) -> String {
    let digit =
        |c: char| c.to_digit(10).map_or(c, |digit| char::from_u32(zero as u32 + digit).unwrap());
    format!(" {}\u{a0}", text.chars().map(digit).collect::<String>())
}

fn grouped(number: u64, mark: &str) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{}{mark}{:03}", grouped(number / 1000, mark), number % 1000)
    }
}

#[test]
fn a_number_is_the_same_however_it_is_written() {
    let mut rng = StdRng::seed_from_u64(8);
    for _ in 0..5000 {
        let number: u64 = rng.random::<u64>() >> rng.random_range(12..64);
        let zero = *['0', '٠', '۰', '０', '०'].choose(&mut rng).unwrap();
        let (sign, meant) =
            *[("", ""), ("+", ""), ("-", "-"), ("−", "-")].choose(&mut rng).unwrap();
        let marks = [
            ("", "."),
            ("", ","),
            (",", "."),
            (".", ","),
            ("\u{202f}", ","),
            ("’", "."),
            ("٬", "٫"),
        ];
        let (group, point) = *marks.choose(&mut rng).unwrap();
        let whole = format!("{sign}{}", grouped(number, group));
        assert_eq!(
            whole_number(&in_script(&whole, zero)),
            Ok(format!("{meant}{number}").parse().unwrap()),
            "{whole}"
        );
        assert_eq!(
            plain_decimal(&in_script(&format!("{whole}{point}25"), zero)),
            Ok(format!("{meant}{number}.25")),
            "{whole}{point}"
        );
    }
    assert_eq!(whole_number("12,34,567"), Ok(1_234_567));
    assert_eq!(
        [".5", "0,125", "1.250"].map(|typed| plain_decimal(typed).unwrap()),
        ["0.5", "0.125", "1.250"]
    );
}

#[test]
fn what_is_no_number_or_could_be_two_is_refused() {
    for typed in [
        "",
        "-",
        "1.5",
        "1,23",
        "0.500",
        "1,234.567",
        "12abc",
        "1e3",
        "--1",
        "99999999999999999999",
    ] {
        assert!(whole_number(typed).is_err(), "{typed}");
    }
    for typed in ["", ".", "1.", "1,250", "1.2.3", "1,234,5", "NaN", "inf", "1e3"] {
        assert!(plain_decimal(typed).is_err(), "{typed}");
    }
}

#[test]
fn a_date_is_a_day_that_the_calendar_has() {
    let mut rng = StdRng::seed_from_u64(8);
    let days_in = |year: u16| {
        (0..=13)
            .flat_map(|month| {
                (0..=32).map(move |day| Date::parse(&format!("{year}-{month}-{day}")))
            })
            .flatten()
            .count()
    };
    assert_eq!([1900, 2000, 2027, 2028].map(days_in), [365, 366, 365, 366]);
    for _ in 0..2000 {
        let day = accounts::Time(rng.random_range(0..1 << 43)).to_string()[..10].to_owned();
        let typed = in_script(
            &day.replace('-', ["-", "/", ".", "ー"].choose(&mut rng).unwrap()),
            *['0', '٠', '０'].choose(&mut rng).unwrap(),
        );
        assert_eq!(Date::parse(&typed).unwrap().to_string(), day);
    }
    for typed in ["", "03/02/2027", "27-02-03", "2027-02", "2027-02-03-04", "+027-02-03"] {
        assert!(Date::parse(typed).is_err(), "{typed}");
    }
}

#[test]
fn every_fault_of_a_form_is_named_at_once() {
    let read = |[line, text, count, size]: [&str; 4]| {
        all_valid((
            field("line", line).line(5),
            field("text", text).text(5),
            field("count", count).optional(|count| count.number(1..=9)),
            field("size", size).one_of([("s", "Small")]),
        ))
    };
    assert_eq!(
        read([" a ", "b\r\nc", "\u{3000}", "s"]),
        Ok(("a".into(), "b\nc".into(), None, "s"))
    );
    for typed in [["a\nb", "a\0b", "10", "Small"], ["", "abcdef", "x", ""]] {
        let Err(Refusal::Invalid(faults)) = read(typed) else { panic!("{typed:?} was taken") };
        assert_eq!(
            faults.iter().map(|fault| &*fault.field).collect::<Vec<_>>(),
            ["line", "text", "count", "size"]
        );
    }
}
