//! Installing changes the whole process, so this test has one to itself.
#![cfg(feature = "server")]

use postern_languages::{Language, Offered, Table, Translations, install, t};

const fn table(tag: &'static str, texts: &'static [(&str, &[&str])]) -> Table {
    Table { tag, form: |_| 0, texts, script: "the script", is_right_to_left: false }
}

static TABLES: [Table; 4] = [
    table("en", &[]),
    table("ca", &[("Log in", &["Entra"])]),
    table("de", &[("Log in", &["Herein"])]),
    table("en-XA", &[]),
];

#[test]
fn an_applications_translations_take_the_place_of_posterns() {
    let german = "de".parse::<Offered>().unwrap().fallback();
    assert_eq!(german.speak(|| t!("Log in")), "Anmelden");
    assert!(german.script().contains(r#"["Log in",["Anmelden"]]"#));
    assert!("ca".parse::<Offered>().is_err());

    install(Translations::from_tables(&TABLES));
    install(Translations::default());

    assert_eq!((german.speak(|| t!("Log in")), german.script().as_str()), ("Herein", "the script"));
    assert_eq!("ca".parse::<Offered>().unwrap().fallback().speak(|| t!("Log in")), "Entra");
    assert_eq!(Language::all().map(Language::tag).collect::<Vec<_>>(), ["en", "ca", "de"]);
}
