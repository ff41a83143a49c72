use accounts::db::Read;
use accounts::{Error, Scope, Token, sql};

use crate::support::*;

fn remembered(site: &Site) -> Browser {
    site.with_password(ADA).post("log-out", &[]);
    let mut browser = site.browser();
    browser.post(
        "log-in-with-password",
        &[("email", ADA), ("password", PASSWORD), ("remember_me", "true")],
    );
    browser
}

fn token_of(browser: &Browser) -> Token {
    Token::parse(browser.cookie("login").unwrap().value()).unwrap()
}

#[test]
fn a_session_check_reads_every_column_as_sqlx_does() {
    let site = Site::start();
    let token = token_of(&remembered(&site));
    site.grant(ADA, "editor");
    site.execute(
        "UPDATE users_tokens SET authenticated_at = authenticated_at - 1, last_used_at = last_used_at - 2",
    );
    let by_sqlx: Scope = site
        .run(site.accounts.db.one(sql!(
            "SELECT u.*, t.id AS login_id, t.token, t.authenticated_at, t.remember, t.last_used_at,
                 t.inserted_at AS started_at, t.expires_at, t.has_two_factors, FALSE AS is_api_token
             FROM users_tokens t JOIN users u ON u.id = t.user_id WHERE t.token = $1",
            token.digest()
        )))
        .unwrap();
    // More than once, as a slow read sends the next ones through sqlx.
    for _ in 0..50 {
        let scope = site.run(site.accounts.scope(&token)).unwrap().unwrap();
        assert_eq!(format!("{scope:?}"), format!("{by_sqlx:?}"));
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

#[test]
fn a_log_in_is_one_row_and_deleting_it_logs_the_browser_out() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let (session, cookie) = (browser.session().unwrap(), browser.cookie("login"));
    let scope = site.run(site.accounts.scope(&token_of(&browser))).unwrap().unwrap();
    assert_eq!(
        session,
        serde_json::json!({"user": {"id": scope.user.id, "email": ADA, "roles": []}, "authenticated_at": scope.login.authenticated_at.to_string()})
    );
    browser.get("/").says(ADA);
    assert_eq!(browser.cookie("login"), cookie);

    assert_eq!(
        site.count("users_tokens WHERE context = 'session' AND authenticated_at IS NOT NULL"),
        1
    );
    site.execute("DELETE FROM users_tokens");
    assert_eq!(browser.user(), None);
    browser.get("/").lands_on("/").omits(ADA).says("Register");
}

#[test]
fn two_rows_cannot_hold_one_token() {
    let site = Site::start();
    site.logged_in(ADA);
    let copy = site.run(site.accounts.db.execute(sql!(
        "INSERT INTO users_tokens (user_id, token, context, inserted_at, expires_at) SELECT user_id, token, context, 0, 0 FROM users_tokens"
    )));
    assert!(
        matches!(copy, Err(Error::Database(error)) if error.as_database_error().unwrap().is_unique_violation())
    );
}

#[test]
fn a_made_up_cookie_is_nobody() {
    let site = Site::start();
    let name = site.logged_in(ADA).cookie("login").unwrap().name().to_owned();
    for value in [Token::random().reveal(), "oops".to_owned()] {
        let mut browser = site.browser().with_header("cookie", &format!("{name}={value}"));
        assert_eq!(browser.user(), None);
        assert_eq!(browser.send("GET", SETTINGS, "").header("location"), LOG_IN);
    }
}

#[test]
fn the_cookie_lasts_fourteen_days_only_when_asked() {
    let site = Site::start();
    assert_eq!(site.logged_in(BOB).login_lasts(), None);
    let mut browser = remembered(&site);
    assert_eq!(browser.login_lasts(), Some(14));
    // Closing the browser, and more.
    browser.cookies.retain(|name, _| name.ends_with("login"));
    assert_eq!(browser.user().as_deref(), Some(ADA));
}

#[test]
fn being_remembered_survives_reauthentication_and_a_new_password_but_not_another_user() {
    let site = Site::start();
    site.with_password(BOB);
    let mut browser = remembered(&site);
    browser.log_in(ADA);
    assert_eq!(browser.login_lasts(), Some(14));
    browser.save_password(OTHER_PASSWORD);
    assert_eq!(browser.login_lasts(), Some(14));
    browser.log_in(BOB);
    assert_eq!((browser.user().as_deref(), browser.login_lasts()), (Some(BOB), None));
}

#[test]
fn each_log_in_gives_a_new_cookie_and_ends_the_old_one() {
    let site = Site::start();
    let mut browser = site.with_password(ADA);
    let mut old = browser.clone();
    browser.log_in(ADA).lands_on("/");
    assert_ne!(token_of(&browser), token_of(&old));
    assert_eq!((old.user(), site.count("users_tokens WHERE context = 'session'")), (None, 1));
}

#[test]
fn a_session_from_before_the_log_in_ends_with_it() {
    let site = Site::start();
    site.with_password(ADA);
    let mut browser = site.browser();
    browser.get(SETTINGS);
    let mut planted = browser.clone();
    browser.log_in(ADA).lands_on(SETTINGS);
    assert_eq!(
        (browser.cookie("session"), planted.user(), site.count("browser_sessions")),
        (None, None, 0)
    );
}

#[test]
fn an_unused_log_in_ends_after_fourteen_days() {
    let site = Site::start();
    let mut browser = remembered(&site);
    site.advance(14 * DAY);
    assert_eq!(browser.user(), None);
}

#[test]
fn use_extends_a_log_in_up_to_ninety_days_and_keeps_its_authentication_time() {
    let site = Site::start();
    let mut browser = remembered(&site);
    let first = browser.session();
    for lasts in [14, 14, 14, 14, 14, 14, 14, 10] {
        site.advance(10 * DAY);
        assert_eq!((browser.session(), browser.login_lasts()), (first.clone(), Some(lasts)));
    }
    site.advance(10 * DAY);
    assert_eq!(browser.user(), None);
}

#[test]
fn a_shorter_lifetime_applies_to_log_ins_that_exist() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    site.advance(2 * HOUR);
    let site = site.restart(&[("SESSION_LIFETIME", "1h")]);
    browser.url = site.url.clone();
    assert_eq!(browser.user(), None);
}

#[test]
fn logging_out_deletes_the_row_and_the_cookie() {
    let site = Site::start();
    let mut browser = remembered(&site);
    let mut copy = browser.clone();
    browser
        .fill("/", "log-out", &[])
        .lands_on("/")
        .toasts("Logged out successfully.")
        .says("Register");
    assert_eq!((browser.cookie("login"), copy.user(), site.count("users_tokens")), (None, None, 0));
    browser.get("/").toasts("");

    let again = site.browser().submit("log-out", &[]);
    assert!(
        again
            .headers
            .get_all("set-cookie")
            .iter()
            .any(|cookie| cookie.to_str().unwrap().contains("_login=;"))
    );
    site.browser().post("log-out", &[]).lands_on("/").toasts("Logged out successfully.");
}

#[test]
fn a_request_in_flight_cannot_undo_a_log_out() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let (mut copy, client) = (browser.clone(), new_client());
    // What a slow request read before the log-out, and goes on to use after it.
    let scope = site.run(site.accounts.scope(&token_of(&browser))).unwrap().unwrap();
    browser.post("log-out", &[]);
    site.advance(HOUR);
    assert_eq!(site.run(site.accounts.extend_login(&scope.login, &client)).unwrap(), None);
    assert!(matches!(
        site.run(site.accounts.save_password(&scope, PASSWORD, PASSWORD, &client)),
        Err(Error::NotLoggedIn)
    ));
    assert_eq!(copy.user(), None);

    let browser = site.logged_in(ADA);
    site.advance(10 * MINUTE);
    let requests = (0..12).map(|index| (index, browser.clone())).collect();
    let racers = at_once(requests, |(index, mut browser)| {
        if index == 6 {
            browser.post("log-out", &[])
        } else {
            browser.get(SETTINGS)
        };
        browser
    });
    assert!(racers.into_iter().all(|mut browser| browser.user().is_none()));
}

#[test]
fn a_disabled_account_has_no_log_ins_and_no_way_in() {
    let site = Site::start();
    let mut browser = site.with_password(ADA);
    let mut asker = site.browser();
    let mail = site.ask(&mut asker, ADA);
    site.run(site.accounts.disable_user(&address(ADA))).unwrap();
    assert_eq!(browser.user(), None);
    asker.post("log-in-with-code", &[("code", &code_in(&mail))]);
    asker.follow(&link_in(&mail)).toasts(BAD_LINK);
    asker.log_in(ADA).toasts(BAD_PASSWORD);
    let sent = site.mails().len();
    asker.post("request-link", &[("email", ADA)]).lands_on("/users/check-email");
    asker.post("register", &[("email", ADA)]).lands_on("/users/check-email");
    assert_eq!((site.mails().len(), asker.user()), (sent, None));

    site.run(site.accounts.enable_user(&address(ADA))).unwrap();
    assert_eq!(browser.user(), None);
    browser.log_in(ADA).toasts(WELCOME_BACK);
}

#[test]
fn the_operator_can_end_one_users_log_ins_or_everyones() {
    let site = Site::start();
    let (mut ada, mut bob) = (site.logged_in(ADA), site.logged_in(BOB));
    site.run(site.accounts.log_out_user(&address(ADA))).unwrap();
    assert_eq!((ada.user(), bob.user().as_deref()), (None, Some(BOB)));
    bob.post("change-email", &[("email", "new@example.com")]);
    site.ask(&mut ada, ADA);
    assert_eq!(site.run(site.accounts.log_out_everyone()).unwrap(), 1);
    assert_eq!(
        (bob.user(), site.count("users_tokens"), site.count("login_requests")),
        (None, 0, 0)
    );
}

#[test]
fn the_sweeper_removes_what_has_expired_and_nothing_else() {
    let site = Site::with(&[("RATE_LIMITS", "on")]);
    let mut browser = site.logged_in(ADA);
    site.change_email(&mut browser, BOB);
    site.ask(&mut site.browser(), BOB);
    site.browser().get(SETTINGS);
    assert_eq!(site.run(site.accounts.sweep()).unwrap(), 0);
    site.advance(366 * DAY);
    site.run(site.accounts.sweep()).unwrap();
    let own =
        files_below("../migrations/sqlite").into_iter().filter(|file| file.0.starts_with("00"));
    let own: String = own.map(|(_, sql)| sql).collect();
    let mut columns = site.run(site.accounts.db.columns()).unwrap();
    // An application's rows may well stay.
    columns.retain(|column| own.contains(&format!("CREATE TABLE {} ", column.table)));
    assert!(columns.iter().any(|column| column.table == "users_tokens"));
    for column in columns {
        assert_eq!(
            site.count(&column.table),
            i64::from(column.table == "users"),
            "{}",
            column.table
        );
    }
}

#[test]
fn requests_that_share_a_query_each_get_their_own_answer_and_see_the_latest_log_out() {
    let site = Site::start();
    let users = (0..24)
        .map(|index| format!("user{index}@example.com"))
        .map(|email| (site.logged_in(&email), email));
    at_once(users.enumerate().collect(), |(index, (mut browser, email))| {
        (0..index).for_each(|_| assert_eq!(browser.user().as_ref(), Some(&email)));
        browser.clone().submit("log-out", &[]);
        assert_eq!(browser.user(), None);
    });
}
