mod exports;
mod left_out;
mod other_rules;

use accounts::import::{DateOrder, ImportOptions, Imported, Note};

use crate::support::*;

/// `data/README.md` says how it was made.
const EXPORT: &str = include_str!("../../data/users.csv");

/// The outcome, and the rows that were called bad.
fn import_with(
    site: &Site,
    file: impl AsRef<[u8]>,
    options: ImportOptions,
) -> (Result<Imported, String>, Vec<String>) {
    let path = site.folder.path().join("users.csv");
    std::fs::write(&path, file).unwrap();
    let mut bad = Vec::new();
    let mut note = |note| {
        if let Note::BadRow { line, reason } = note {
            bad.push(format!("{line}: {reason}"));
        }
    };
    let result = site.run(site.accounts.import_users(&path, &options, &mut note));
    (result.map_err(|error| error.to_string()), bad)
}

pub fn import(site: &Site, file: impl AsRef<[u8]>) -> (Result<Imported, String>, Vec<String>) {
    import_with(site, file, ImportOptions::default())
}

fn added(added: u64) -> (Result<Imported, String>, Vec<String>) {
    (Ok(Imported { added, skipped: 0 }), Vec::new())
}

fn confirmed_at(site: &Site, email: &str) -> String {
    site.user(email).unwrap().confirmed_at.unwrap().to_string()
}

#[test]
fn imports_that_begin_together_take_turns() {
    let site = Site::start();
    for round in 0..5 {
        let path = site.folder.path().join("users.csv");
        std::fs::write(&path, format!("email\n{round}@example.com\n")).unwrap();
        let import =
            |()| site.run(site.accounts.import_users(&path, &ImportOptions::default(), &mut drop));
        let outcomes = at_once(vec![(); 3], import);
        assert_eq!(outcomes.into_iter().map(|done| done.unwrap().added).sum::<u64>(), 1);
    }
}

#[test]
fn each_kind_of_hash_logs_in_and_is_then_replaced() {
    let site = Site::start();
    assert_eq!(import(&site, EXPORT), added(9));
    for name in
        ["bcrypt-2a", "bcrypt-2b", "bcrypt-2y", "argon2id", "argon2i", "weak-argon2id", "pbkdf2"]
    {
        let email = format!("{name}@example.com");
        site.browser().log_in_with(&email, OTHER_PASSWORD).toasts(BAD_PASSWORD);
        at_once(vec![site.browser(); 2], |mut browser| browser.log_in(&email).toasts(WELCOME_BACK));
        assert!(site.hash_of(&email).starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{name}");
    }
    site.browser().log_in("none@example.com").toasts(BAD_PASSWORD);
    for password in ["cafe\u{301} kettle orbit", "caf\u{e9} kettle orbit"] {
        site.browser().log_in_with("decomposed@example.com", password).toasts(WELCOME_BACK);
    }
}

#[test]
fn an_unconfirmed_import_keeps_its_password_when_it_confirms() {
    let site = Site::start();
    assert_eq!(import(&site, EXPORT), added(9));
    site.browser()
        .follow(&link_in(&site.ask(&mut site.browser(), "bcrypt-2b@example.com")))
        .toasts(CONFIRMED);
    site.browser().log_in("bcrypt-2b@example.com").toasts(WELCOME_BACK);
}

#[test]
fn every_bad_row_is_named_by_its_line_and_nothing_is_imported() {
    let site = Site::start();
    let salt = "abcdefghijklmnopqrstuuabcdefghijklmnopqrstuvwxyz01232";
    let file = format!(
        "Users\r\nemail,hashed_password,confirmed_at,note\r\n{ADA},,,\"two\r\nlines\"\r\n\r\nnonsense,,,\r\nADA@example.com,,,\r\n\
         a@example.com,hunter2,,\r\nb@example.com,$2b$20${salt},,\r\nc@example.com,\"$argon2id$v=19$m=4194304,t=3,p=1$c2FsdHNhbHQ$aGFzaGhhc2hoYXNoaGFzaA\",,\r\n\
         d@example.com,$pbkdf2-sha512$999999999$c2FsdA$aGFzaGhhc2hoYXNoaGFzaA,,\r\ne@example.com,$2b$12$short,,\r\nf@example.com,,soon,\r\ng@example.com\r\nh@example.com,,,\"open\r\ni@example.com,,,"
    );
    let (result, bad) = import(&site, file);
    let expected = [
        (6, "@ sign"),
        (7, "already on line 3"),
        (8, "is not bcrypt"),
        (9, "stall"),
        (10, "stall"),
        (11, "stall"),
        (12, "malformed"),
        (13, "not a date"),
        (14, "1 cells"),
        (15, "never closed"),
    ];
    assert_eq!(bad.len(), expected.len(), "{bad:#?}");
    for (row, (line, reason)) in bad.iter().zip(expected) {
        assert!(
            row.starts_with(&format!("{line}: "))
                && row.contains(reason)
                && !row.contains("hunter2"),
            "{row}"
        );
    }
    assert_eq!(
        (result, site.count("users")),
        (Err("10 of 11 rows cannot be imported, so nothing was.".to_owned()), 0)
    );
}

#[test]
fn an_existing_account_is_never_altered_and_a_dry_run_alters_nothing() {
    let site = Site::start();
    site.logged_in("Pbkdf2@example.com");
    let outcome = (Ok(Imported { added: 8, skipped: 1 }), Vec::new());
    assert_eq!(
        import_with(&site, EXPORT, ImportOptions { dry_run: true, ..Default::default() }),
        outcome
    );
    assert_eq!(site.count("users"), 1);
    assert_eq!(import(&site, EXPORT), outcome);
    assert!(!site.user("pbkdf2@example.com").unwrap().has_password());
}

#[test]
fn the_file_is_read_however_it_was_saved() {
    let site = Site::start();
    let clean = "email,confirmed_at\njos\u{e9}@example.com,2024-01-31 14:30:00\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let files: [Vec<u8>; 10] = [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").trim().into(),
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        format!("sep=;\n{}", clean.replace(',', ";")).into(),
        format!("Our users, by email, 2024\n,\n{clean},\n\n").into(),
        "\"Confirmed At\", E-Mail ,Hashed Password\n\"2024-01-31 14:30:00\", jose\u{301}@example.com\u{a0},NULL\n".into(),
        b"name,email,confirmed_at\nJos\xe9,jos\xc3\xa9@example.com,2024-01-31 14:30:00\n".into(),
        " email | confirmed_at\n-------+------\n jos\u{e9}@example.com | 2024-01-31 14:30:00\n(1 row)\n".into(),
    ];
    for file in files {
        assert_eq!(import(&site, &file), added(1), "{}", String::from_utf8_lossy(&file));
        assert_eq!(confirmed_at(&site, "jos\u{e9}@example.com"), "2024-01-31T14:30:00Z");
        site.execute("DELETE FROM users");
    }
}

#[test]
fn dates_are_read_however_they_are_spelt() {
    let site = Site::start();
    for date in [
        "2024-01-31T14:30:00Z",
        "2024-01-31 14:30:00.000000",
        "2024-01-31 16:30:00+02",
        "2024-01-31 14:30:00 UTC",
        "2024-01-31 15:30:00 +0100",
        "2024/01/31 14:30",
        "31/01/2024 14:30",
        "1/31/24 2:30 PM",
        "1/31/2024 2:30:00 pm",
        "31.01.2024 14:30:00",
        "31-Jan-24 14:30",
        "January 31, 2024 14:30",
        "45322.6041666667",
        "1706711400",
    ] {
        assert_eq!(import(&site, format!("email;confirmed_at\n{ADA};{date}")), added(1), "{date}");
        assert_eq!(confirmed_at(&site, ADA), "2024-01-31T14:30:00Z", "{date}");
        site.execute("DELETE FROM users");
    }
}

#[test]
fn a_date_that_stands_for_never_confirms_nobody() {
    let site = Site::start();
    for date in
        ["0001-01-01T00:00:00Z", "0001-01-01 00:00:00", "1753-01-01 00:00:00+00", "0000-00-00", "0"]
    {
        let (_, notes) = import(&site, format!("email,confirmed_at\n{ADA},{date}"));
        assert!(notes[0].contains("is not a date"), "{date}");
    }
}

#[test]
fn what_is_ambiguous_is_explained_and_not_guessed() {
    let site = Site::start();
    let dates = format!("email,confirmed_at\n{ADA},01/02/2024\n");
    assert!(import(&site, &dates).1[0].contains("--date-order"));
    assert!(
        import(&site, format!("{dates}a@example.com,13/02/2024\nb@example.com,02/13/2024")).1[0]
            .starts_with("4: ")
    );
    let legacy = b"email\njos\xe9@example.com\n";
    assert!(import(&site, legacy).1[0].contains("--encoding"));
    for (file, reason) in [
        ("email,Email\n", "same name"),
        ("email,old_password\n", "hashed_password"),
        ("email,Confirmed (UTC)\n", "confirmed_at"),
        ("name\nAda\n", "no header row"),
        ("", "no header row"),
    ] {
        assert!(import(&site, file).0.unwrap_err().contains(reason), "{file}");
    }
    assert_eq!(site.count("users"), 0);

    assert_eq!(
        import_with(
            &site,
            legacy,
            ImportOptions { encoding: Some("latin1".to_owned()), ..Default::default() }
        ),
        added(1)
    );
    assert!(site.user("jos\u{e9}@example.com").is_some());
    assert_eq!(
        import_with(
            &site,
            &dates,
            ImportOptions { date_order: Some(DateOrder::MonthFirst), ..Default::default() }
        ),
        added(1)
    );
    assert_eq!(confirmed_at(&site, ADA), "2024-01-02T00:00:00Z");
    assert_eq!(import(&site, dates.replace(ADA, BOB) + "c@example.com,13/02/2024"), added(2));
    assert_eq!(confirmed_at(&site, BOB), "2024-02-01T00:00:00Z");
}

#[test]
fn a_mangled_file_is_imported_whole_or_not_at_all() {
    use rand::prelude::*;
    let (site, mut rng) = (Site::start(), StdRng::seed_from_u64(3));
    for _ in 0..200 {
        let mut file = EXPORT.as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..file.len());
            file[at] = *b"\",;\n\r\0$ 9:\xff".choose(&mut rng).unwrap();
        }
        let (result, _) = import(&site, &file);
        assert!(!result.as_ref().is_err_and(|error| error.starts_with("database")), "{result:?}");
        assert_eq!(site.count("users") as u64, result.map_or(0, |imported| imported.added));
        site.execute("DELETE FROM users");
    }
}
