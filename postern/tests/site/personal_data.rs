use crate::support::*;

fn download(browser: &mut Browser) -> (Page, serde_json::Value) {
    let page = browser.get("/users/settings/data/download");
    let data = serde_json::from_str(&page.body).unwrap();
    (page, data)
}

#[test]
fn a_careless_new_table_would_be_noticed() {
    let site = Site::start();
    site.execute("CREATE TABLE no_cascade (user_id BIGINT REFERENCES users)");
    site.execute("CREATE TABLE no_user_id (author BIGINT REFERENCES users ON DELETE CASCADE)");
    assert_eq!(site.missed_by_download(&[]), ["no_user_id"]);
    assert_eq!(site.missed_by_deletion(&[]), ["no_cascade"]);
}

#[test]
fn the_download_holds_the_visitors_own_data_and_no_secret() {
    let site = Site::start();
    site.logged_in(BOB);
    let mut browser = site.with_password(ADA);
    let app = App::turn_on(&site, &mut browser);
    let (page, data) = download(&mut browser);
    assert!(page.header("content-disposition").starts_with("attachment;"));
    assert_eq!(
        (&data["user"]["email"], &data["user"]["established"]),
        (&ADA.into(), &false.into())
    );
    assert_eq!(
        data["user"]["confirmed_at"],
        site.user(ADA).unwrap().confirmed_at.unwrap().to_string()
    );
    assert_eq!(
        (&data["events"][0]["ip"], data["recovery_codes"].as_array().unwrap().len()),
        (&"127.0.0.1".into(), 10)
    );
    for absent in [BOB, "argon2", "\"token\"", "\"secret\"", &app.key, &app.recovery_codes[0]] {
        assert!(!page.body.contains(absent), "{absent}");
    }
}

#[test]
fn a_deleted_account_leaves_no_row_that_names_it() {
    let site = Site::with(&[("RATE_LIMITS", "on")]);
    let (mut other, mut browser) = (site.with_password(ADA), site.browser());
    browser.log_in(ADA);
    App::turn_on(&site, &mut browser);
    site.ask(&mut site.browser(), ADA);
    site.browser().fill(LOG_IN, "log-in-with-password", &[("email", ADA), ("password", "wrong")]);
    site.browser().submit("register", &[("email", ADA)]);

    browser
        .fill("/users/settings/data", "delete-account", &[("email", BOB)])
        .says("does not match");
    browser
        .post("delete-account", &[("email", " ADA@example.com")])
        .lands_on("/")
        .toasts("Your account has been deleted.");
    assert_eq!((browser.user(), other.user()), (None, None));
    assert!(!site.database_holds(ADA));
    for table in site.personal_tables(&[]) {
        assert_eq!(site.count(&table), 0, "{table}");
    }
}

#[test]
fn a_copy_of_the_database_holds_nothing_that_logs_anyone_in() {
    let site = Site::start();
    let mut browser = site.with_password(ADA);
    let app = App::turn_on(&site, &mut browser);
    let undo = site.change_email(&mut browser, BOB);
    let mut asker = site.browser();
    let mail = site.ask(&mut asker, BOB);
    browser.post("change-email", &[("email", "new@example.com")]);
    let change = link_in(&site.last_mail("new@example.com"));
    // This puts the link in a session, as the place to return to.
    asker.get(&change);

    let cookies = browser
        .cookies
        .values()
        .chain(asker.cookies.values())
        .map(|cookie| cookie.value().to_owned());
    for token in
        [undo, change, link_in(&mail)].iter().map(|link| token_in(link).to_owned()).chain(cookies)
    {
        assert!(!site.database_holds(&token) && !site.database_holds(raw_bytes(&token)), "{token}");
    }
    for code in [&code_in(&mail), &app.key, &app.recovery_codes[0]] {
        assert!(
            !site.database_holds(code) && !site.database_holds(code.replace('-', "")),
            "{code}"
        );
    }
    assert!(!site.database_holds(app.secret().as_bytes()));
    assert!(site.database_holds(BOB));
}

#[test]
fn an_operators_deletion_takes_requests_for_an_earlier_address_too() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    site.ask(&mut site.browser(), ADA);
    site.change_email(&mut browser, BOB);
    site.run(site.accounts.delete_user(&address(BOB))).unwrap();
    assert_eq!(site.count("login_requests"), 0);
}
