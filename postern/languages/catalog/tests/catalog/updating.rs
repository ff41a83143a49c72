use postern_catalog::Plan;
use tempfile::TempDir;

use crate::{HEADER, folder, write};

const PAGE: &str = r#"
    // t!("A comment")
    fn page() { view! { <a title=t!("verb": "Book")>{t!("Log in")} {format!("Plain")}</a> } }
    fn count() { t!("{count} \"book\"" | "{count} \
                    books", count = t!("Nested").len()) }
"#;

fn project() -> TempDir {
    let german = format!(
        "{HEADER}msgid \"Log in\"\nmsgstr \"Anmelden\"\n\nmsgid \"Removed\"\nmsgstr \"Weg\"\n"
    );
    folder(&[
        ("app/Cargo.toml", b""),
        ("postern/ui/Cargo.toml", b""),
        ("postern/ui/src/account.rs", b"const A: &str = later!(\"Log in\");"),
        ("app/src/site/page.rs", PAGE.as_bytes()),
        ("postern/languages/locales/de.po", german.as_bytes()),
    ])
}

/// Carries the plans out.
fn update(root: &TempDir, added: &[String]) -> Vec<Plan> {
    let plans = postern_catalog::plan(root.path(), added).unwrap();
    plans.iter().for_each(|plan| write(root, &plan.name, plan.content.as_bytes()));
    plans
}

fn summary(plan: &Plan) -> String {
    let words = |texts: &[postern_catalog::Text]| {
        texts.iter().map(|text| text.one.as_str()).collect::<Vec<_>>().join(", ")
    };
    format!("{} +[{}] -[{}]", plan.name, words(&plan.missing), words(&plan.stale))
}

#[test]
fn a_generated_projects_texts_go_into_files_of_its_own() {
    let root = project();
    let plans = update(&root, &["pt-BR".to_owned()]);
    assert_eq!(
        plans.iter().map(summary).collect::<Vec<_>>(),
        [
            r#"locales/site/de.po +[Book, {count} "book", Nested] -[]"#,
            r#"locales/site/pt_BR.po +[Log in, Book, {count} "book", Nested] -[]"#
        ]
    );
    assert!(
        plans[0]
            .content
            .contains("#: app/src/site/page.rs\nmsgctxt \"verb\"\nmsgid \"Book\"\nmsgstr \"\"\n")
    );
    assert!(
        plans[0]
            .content
            .contains("msgid_plural \"{count} books\"\nmsgstr[0] \"\"\nmsgstr[1] \"\"\n")
    );
    let again = update(&root, &[]);
    assert_eq!(
        (summary(&again[0]).as_str(), &again[0].content),
        ("locales/site/de.po +[] -[]", &plans[0].content)
    );
}

#[test]
fn a_translators_work_is_kept() {
    let root = project();
    let content = update(&root, &[]).remove(0).content;
    let worked = content
        .replace("msgctxt", "# Not the noun\nmsgctxt")
        .replace("\"Book\"\nmsgstr \"\"", "\"Book\"\nmsgstr \"\"\n\"Buchen\"")
        .replace("\"Nested\"\nmsgstr \"\"", "\"Nested\"\nmsgstr \"Innen\"");
    write(&root, "locales/site/de.po", worked.as_bytes());
    write(&root, "app/src/site/page.rs", PAGE.replace("Nested", "Inner").as_bytes());
    let plan = update(&root, &[]).remove(0);
    assert_eq!(summary(&plan), "locales/site/de.po +[Inner] -[Nested]");
    for kept in [
        "# Not the noun\n",
        "msgstr \"\"\n\"Buchen\"\n",
        "#~ msgid \"Nested\"\n#~ msgstr \"Innen\"\n",
    ] {
        assert!(plan.content.contains(kept), "{kept}");
    }
    assert_eq!(update(&root, &[])[0].content, plan.content);
}

#[test]
fn in_the_template_posterns_files_are_updated_too() {
    let root = project();
    write(&root, "cargo-generate.toml", b"");
    write(&root, "postern/ui/src/more.rs", b"t!(\"New\")");
    assert_eq!(
        summary(&update(&root, &[])[0]),
        "postern/languages/locales/de.po +[New] -[Removed]"
    );
}
