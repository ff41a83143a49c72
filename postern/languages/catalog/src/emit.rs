//! A table as code: Rust for the server, and a script for the browser.

use crate::{Table, plural};

/// An expression of the type `Translations`, which is in the module that `languages` names.
pub fn as_rust(tables: &[Table], languages: &str) -> String {
    let table = |table: &Table| {
        let (tag, rtl, script) = (&table.tag, table.is_right_to_left(), as_script(table));
        let form = plural::as_rust(&table.rule).expect("it was checked as it was read");
        let texts: String =
            table.texts.iter().map(|(key, forms)| format!("({key:?}, &{forms:?}),\n")).collect();
        format!(
            "{languages}::Table {{ tag: {tag:?}, is_right_to_left: {rtl}, form: |n| {form},\n\
             script: {script:?},\ntexts: &[\n{texts}] }},\n"
        )
    };
    let (count, tables): (usize, String) = (tables.len(), tables.iter().map(table).collect());
    format!(
        "{{\n#[allow(unused, clippy::all)]\n\
         static TABLES: [{languages}::Table; {count}] = [\n{tables}];\n\
         {languages}::Translations::from_tables(&TABLES)\n}}\n"
    )
}

/// The script that gives a page its texts.
pub fn as_script(table: &Table) -> String {
    let entry = |(key, forms): (&String, &Vec<String>)| {
        let forms: Vec<String> = forms.iter().map(|form| quoted(form)).collect();
        format!("[{},[{}]],\n", quoted(key), forms.join(","))
    };
    let texts: String = table.texts.iter().map(entry).collect();
    let (tag, rtl, rule) = (quoted(&table.tag), table.is_right_to_left(), &table.rule);
    format!(
        "{{const texts=new Map([\n{texts}]);\n\
         self.pageTexts={{tag:{tag},rtl:{rtl},find:(key,n)=>texts.get(key)?.[n===undefined?0:+({rule})]}}}}\n"
    )
}

/// Rust's escapes are all JavaScript's too. They are kept for where they are needed, being long.
fn quoted(text: &str) -> String {
    let escaped = |c: char| {
        if c.is_ascii() && c != '\'' { c.escape_default().to_string() } else { c.to_string() }
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
