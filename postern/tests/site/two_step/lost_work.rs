//! A set-up that is interrupted, and answers that never arrive.

use crate::support::*;

fn turn_on(browser: &mut Browser, code: &str) -> Page {
    browser.post("turn-on-authenticator", &[("code", code)])
}

#[test]
fn a_set_up_outlasts_a_reauthentication_and_a_second_press() {
    let site = Site::start();
    let mut browser = site.with_password(ADA);
    let app = App::scan(&mut browser);
    browser.post("set-up-authenticator", &[]).says(&app.key);
    site.advance(21 * MINUTE);
    turn_on(&mut browser, &app.code(&site)).toasts(MUST_REAUTHENTICATE);
    browser.log_in(ADA).lands_on(SECURITY).says(&app.key);
    turn_on(&mut browser, &app.code(&site)).toasts("Authenticator app turned on.");
}

#[test]
fn a_set_up_that_cannot_go_on_says_to_scan_again() {
    let site = Site::start();
    let (mut first, mut second) = (site.logged_in(ADA), site.logged_in(ADA));
    let app = App::scan(&mut first);
    second.get(SECURITY).says("scan again").omits(&app.key);
    App::scan(&mut second);
    second.post("cancel-authenticator", &[]).omits("scan again");
    assert!(turn_on(&mut first, &app.code(&site)).toast().contains("scan again"));
    let app = App::scan(&mut first);
    first.save_password(PASSWORD);
    first.get(SECURITY).says("scan again").omits(&app.key);
}

#[test]
fn after_a_lost_answer_a_second_press_gives_codes_but_never_spoils_ones_that_were_seen() {
    let site = Site::start();
    let mut browser = site.with_password(ADA);
    let code = App::scan(&mut browser).code(&site);
    browser.clone().submit("turn-on-authenticator", &[("code", &code)]);
    site.advance(2 * MINUTE);
    browser.get(SECURITY).says("were never shown");
    let page =
        turn_on(&mut browser, &code).toasts("Authenticator app turned on.").omits("never shown");
    let codes = recovery_codes_on(&page);
    assert!(page.body.contains(&format!("data:text/plain,{}%0D%0A{}", codes[0], codes[1])));

    turn_on(&mut browser, &code).toasts("The authenticator app is already on.");
    let mut other = site.browser();
    other.log_in(ADA);
    enter(&mut other, &codes[0]).toasts(WELCOME_BACK);
}

#[test]
fn the_same_press_gives_codes_again_if_the_page_that_held_them_was_lost() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let code = App::scan(&mut browser).code(&site);
    turn_on(&mut browser.clone(), &code);
    site.advance(Duration::from_secs(90));
    turn_on(&mut browser, "wrong")
        .toasts("The authenticator app is already on.")
        .says("make new ones");
    assert_eq!(recovery_codes_on(&turn_on(&mut browser, &code)).len(), 10);
    assert!(site.last_mail(ADA).text.contains("New recovery codes were made"));
}

#[test]
fn codes_that_have_since_been_replaced_are_not_shown() {
    let site = Site::start();
    let (mut first, mut second) = (site.logged_in(ADA), site.logged_in(ADA));
    App::turn_on(&site, &mut first);
    first.submit("replace-recovery-codes", &[]);
    second.post("replace-recovery-codes", &[]);
    assert_eq!(recovery_codes_on(&first.get(SECURITY)), [""; 0]);
}
