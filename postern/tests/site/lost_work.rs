//! A page says what happened, and keeps what the visitor has done.

use crate::support::*;

#[test]
fn after_a_lost_answer_a_second_press_says_that_the_password_is_saved() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let page = browser.get(SETTINGS);
    let press = page.all_between("name=\"press\" value=\"", "\"")[0];
    let fields = [("password", PASSWORD), ("password_confirmation", PASSWORD), ("press", press)];
    browser.clone().submit("save-password", &fields);
    site.advance(Duration::from_secs(40));
    browser.clone().post("save-password", &fields[..2]).toasts(MUST_LOG_IN);
    browser.post("save-password", &fields).toasts("Password updated successfully.");
}

#[test]
fn the_return_url_ends_when_the_visitor_leaves_the_way_in() {
    let site = Site::start();
    site.with_password(ADA);
    for (by_way_of, lands) in [
        ("/", "/"),
        ("/users/register", SECURITY),
        ("/dev/mailbox", SECURITY),
        ("/favicon.ico", SECURITY),
    ] {
        let mut browser = site.browser();
        browser.get(SECURITY);
        browser.get(by_way_of);
        browser.log_in(ADA).lands_on(lands);
    }
}

#[test]
fn password_managers_are_led_to_the_settings() {
    let site = Site::start();
    site.logged_in(ADA).get("/.well-known/change-password").lands_on(SETTINGS);
    assert_eq!(site.browser().get("/.well-known/something-else").status, 404);
}
