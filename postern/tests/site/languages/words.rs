//! Plurals, dates, and users' text among translated words.

use accounts::Time;
use accounts::clock::duration_in_words;
use languages::{Language, Offered, isolated, t};
use rand::prelude::*;

use crate::support::*;

fn language(tag: &str) -> Language {
    tag.parse::<Offered>().unwrap().fallback()
}

#[test]
fn plurals_follow_each_languages_own_rule() {
    let days = |tag: &str| {
        language(tag).speak(|| {
            [1, 2, 3, 11, 100, 103].map(|count| duration_in_words(count * DAY)).join(", ")
        })
    };
    assert_eq!(days("en"), "1 day, 2 days, 3 days, 11 days, 100 days, 103 days");
    assert_eq!(days("ja"), "1日, 2日, 3日, 11日, 100日, 103日");
    assert_eq!(days("ar"), "يوم واحد, يومين, 3 أيام, 11 يومًا, 100 يوم, 103 أيام");
    let none = |tag: &str| language(tag).speak(|| t!("{count} day" | "{count} days", count = 0));
    assert_eq!([none("de"), none("fr")], ["0 Tage", "0 jour"]);
}

#[test]
fn a_date_is_written_as_its_language_writes_it() {
    let written = |tag: &str| language(tag).speak(|| Time(1_801_663_500_000).in_words());
    assert_eq!(
        ["en", "de", "fr", "ja"].map(written),
        [
            "3 Feb 2027, 14:05 UTC",
            "3. Feb. 2027, 14:05 UTC",
            "3 févr. 2027 à 14:05 UTC",
            "2027年2月3日 14:05 UTC"
        ]
    );
}

#[test]
fn a_text_without_a_translation_is_in_english_and_a_value_is_never_a_placeholder() {
    language("de").speak(|| {
        assert_eq!(t!("Nobody has translated {this}", this = 1), "Nobody has translated 1");
        assert_eq!(
            t!("{browser} on {system}", browser = "{system}", system = "}{"),
            "{system} unter }{"
        );
    });
}

#[test]
fn no_value_can_get_out_of_its_isolate() {
    let mut rng = StdRng::seed_from_u64(9);
    let characters = [
        'a', 'ب', '@', '\n', '\u{202e}', '\u{2066}', '\u{2067}', '\u{2068}', '\u{2069}', '\u{2069}',
    ];
    for _ in 0..3000 {
        let value: String =
            (0..rng.random_range(1..9)).map(|_| *characters.choose(&mut rng).unwrap()).collect();
        let text = language("ar").speak(|| isolated(&value));
        assert_eq!(languages::without_marks(&text), languages::without_marks(&value));
        for paragraph in text.split('\n') {
            let mut depth = 0;
            for (at, c) in paragraph.char_indices() {
                depth +=
                    i32::from(('\u{2066}'..='\u{2068}').contains(&c)) - i32::from(c == '\u{2069}');
                assert_eq!(depth == 0, at + c.len_utf8() == paragraph.len(), "{text:?}");
            }
        }
        assert_eq!(isolated(&value), value);
    }
}

#[test]
fn in_arabic_an_address_is_isolated_and_the_link_and_the_code_have_no_marks() {
    let site = Site::with(&[("LANGUAGES", "ar"), ("APP_NAME", "<b>{code} & Co")]);
    let mut browser = site.browser();
    let page = browser.post("register", &[("email", ADA)]).says(&format!("\u{2066}{ADA}\u{2069}"));
    assert!(page.body.contains(&format!("<strong dir=\"ltr\">{ADA}")));
    let mail = site.last_mail(ADA);
    assert!(mail.text.contains("مرحبًا بك في \u{2068}<b>{code} & Co\u{2069}."));
    assert!(mail.html.contains(r#"<div lang="ar" dir="rtl""#) && !mail.html.contains("<b>"));
    assert!(mail.html.contains(&format!("<span dir=\"ltr\">{}</span>", code_in(&mail))));
    assert_eq!(
        mail.text.lines().filter(|line| line.starts_with("http") && line.is_ascii()).count(),
        1
    );
    browser.enter_code(&code_in(&mail)).toasts("تم تأكيد الحساب بنجاح.");
}
