//! What one party can make the server store or send is bounded, and never at another's cost.

use app::request::PUBLIC_ENDPOINTS;

use crate::guards::endpoints;
use crate::support::*;

const DEVICES: &str = "/users/settings/devices";

fn largest_session(site: &Site) -> i64 {
    let (size,): (Option<i64>,) = site
        .run(
            site.accounts
                .db
                .one(sql!("SELECT CAST(max(length(data)) AS BIGINT) FROM browser_sessions")),
        )
        .unwrap();
    size.unwrap_or(0)
}

#[test]
fn no_post_to_any_endpoint_stores_more_than_a_few_kilobytes() {
    let site = Site::start();
    let names: Vec<String> = (0..30).map(|index| format!("made_up_{index}")).collect();
    for filler in ["\u{1}", "\"", "\u{1f4a9}"] {
        let value = filler.repeat(600 / filler.len());
        let long = filler.repeat(1500 / filler.len());
        let made_up = names.iter().take(20).map(|name| (name.as_str(), value.as_str()));
        let fields: Vec<_> = ["email", "code", "name", "token"]
            .map(|name| (name, long.as_str()))
            .into_iter()
            .chain(made_up)
            .collect();
        let mut user = site.logged_in(ADA);
        for endpoint in endpoints().into_iter().filter(|endpoint| *endpoint != "log-out") {
            let is_public = PUBLIC_ENDPOINTS.contains(&endpoint);
            let mut stranger = site.browser();
            let (browser, page) =
                if is_public { (&mut stranger, LOG_IN) } else { (&mut user, SETTINGS) };
            browser.get(page);
            assert!(browser.submit(endpoint, &fields).status < 413, "{endpoint}");
            assert!(largest_session(&site) < 3000, "{endpoint}: {}", largest_session(&site));
        }
    }
}

#[test]
fn a_refused_form_gets_back_its_own_fields_and_no_others() {
    let site = Site::start();
    let mut browser = site.browser();
    let fields =
        [("made_up", "smuggled"), ("email", ADA), ("email", "twice"), ("password", "wrong")];
    assert!(!browser.fill(LOG_IN, "log-in-with-password", &fields).body.contains("twice"));
    let page = browser
        .post("log-in-with-password", &[fields[0], fields[1], fields[3], ("remember_me", "true")]);
    assert!(page.body.contains(&format!("value=\"{ADA}\"")) && page.body.contains("checked"));
    assert!(!page.body.contains("smuggled"));

    browser.get("/users/register");
    browser.submit("register", &[("email", &"x".repeat(60_000))]);
    assert!((2000..2500).contains(&largest_session(&site)), "{}", largest_session(&site));
}

#[test]
fn sessions_are_counted_for_a_logged_in_client_too_but_apart_from_strangers() {
    let site = Site::with(&[("RATE_LIMITS", "on")]);
    let mut ada = site.logged_in(ADA);
    let refuse = |browser: &Browser| browser.clone().submit("change-email", &[("email", "")]);
    refuse(&ada);
    site.execute("UPDATE rate_limits SET hits = 1000000 WHERE name = 'client-sessions'");
    ada.fill(SETTINGS, "change-email", &[("email", "")]).says("can't be blank");
    site.execute("UPDATE rate_limits SET hits = 1000000 WHERE name = 'account-sessions'");
    let stored = site.count("browser_sessions");
    refuse(&ada);
    assert_eq!(site.count("browser_sessions"), stored);
}

#[test]
fn a_flood_of_changes_sends_few_notices_and_loses_the_first_of_no_kind() {
    let site = Site::with(&[("RATE_LIMITS", "on")]);
    let mut browser = site.logged_in(ADA);
    App::turn_on(&site, &mut browser);
    for _ in 0..30 {
        browser.json("replace-recovery-codes", &[]);
        site.mails();
    }
    browser.save_password(PASSWORD);
    let saying =
        |words: &str| site.mails().iter().filter(|mail| mail.subject.contains(words)).count();
    assert_eq!((saying("New recovery codes"), saying("password was changed")), (5, 1));
    site.advance(10 * MINUTE);
    browser.json("replace-recovery-codes", &[]);
    assert_eq!(saying("New recovery codes"), 6);
}

#[test]
fn notices_do_not_pile_up_behind_a_relay_that_is_down() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    App::turn_on(&site, &mut browser);
    let site = crate::mail::without_relay(site);
    browser.url = site.url.clone();
    (0..30).for_each(|_| drop(browser.json("replace-recovery-codes", &[])));
    assert_eq!(site.count("mail_queue"), 3);
}

#[test]
fn no_flood_of_one_kind_of_activity_pushes_out_another() {
    let site = Site::start();
    let mut owner = site.with_password(ADA);
    App::turn_on(&site, &mut owner);
    let mut stranger = site.browser();
    stranger.log_in_with(ADA, "wrong");
    for round in 0..120 {
        if round % 5 == 0 {
            stranger.json("request-link", &[("email", ADA)]);
        }
        stranger.json("log-in-with-code", &[("code", "BBBB-BBBB")]);
        owner.json("replace-recovery-codes", &[]);
    }
    owner.get(DEVICES).says("Password changed").says("wrong password").says("Logged in with");
    for event in ["wrong-code", "recovery-codes-replaced"] {
        assert_eq!(site.count(&format!("events WHERE event = '{event}'")), 100, "{event}");
    }
}

#[test]
fn an_account_keeps_a_hundred_log_ins_and_one_client_can_make_only_so_many() {
    let site = Site::with(&[("RATE_LIMITS", "on"), ("TRUSTED_PROXIES", "127.0.0.1")]);
    let passkey = Passkey::add(&site, &mut site.logged_in(ADA), VERIFIED, 0);
    let mut latest = site.browser();
    for _ in 0..105 {
        latest = site.browser();
        passkey.log_in(&site, &mut latest).toasts(WELCOME_BACK);
    }
    assert!(latest.user().is_some());
    for rows in [
        "users_tokens WHERE context = 'session'",
        "known_browsers",
        "events WHERE event = 'logged-in'",
    ] {
        assert_eq!(site.count(rows), 100, "{rows}");
    }
    site.execute("UPDATE rate_limits SET hits = 200 WHERE name = 'logins'");
    passkey.log_in(&site, &mut site.browser()).says("Too many attempts");
    passkey
        .log_in(&site, &mut site.browser().with_header("x-forwarded-for", "192.0.2.1"))
        .toasts(WELCOME_BACK);
}
