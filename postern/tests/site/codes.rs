use crate::support::*;

const WRONG: &str = "Code is invalid or it has expired.";

fn asked(site: &Site) -> (Browser, accounts::mail::Mail) {
    site.logged_in(ADA);
    let mut browser = site.browser();
    let mail = site.ask(&mut browser, ADA);
    (browser, mail)
}

#[test]
fn a_code_works_in_any_case_and_spacing() {
    let site = Site::start();
    let spellings: [fn(&str) -> String; 4] = [
        str::to_owned,
        str::to_lowercase,
        |code| code.replace('-', ""),
        |code| format!(" {}\u{a0}", code.replace('-', " \u{2013} ")),
    ];
    for spell in spellings {
        let (mut browser, mail) = asked(&site);
        let code = code_in(&mail);
        assert!(code.chars().all(|c| "BCDFGHJKLMNPQRSTVWXZ-".contains(c)), "{code}");
        browser.enter_code(&spell(&code)).lands_on("/").toasts(WELCOME_BACK);
        site.browser().follow(&link_in(&mail)).toasts(BAD_LINK);
    }
}

#[test]
fn a_code_works_once_and_only_in_the_browser_that_asked() {
    let site = Site::start();
    let (mut browser, mail) = asked(&site);
    let mut other = site.browser();
    site.ask(&mut other, ADA);
    other.enter_code(&code_in(&mail)).says(WRONG);
    browser.enter_code(&code_in(&mail)).toasts(WELCOME_BACK);
    browser.post("log-out", &[]);
    browser.post("log-in-with-code", &[("code", &code_in(&mail))]).lands_on(LOG_IN);
    assert_eq!(browser.user(), None);
}

#[test]
fn a_code_lasts_as_long_as_its_link_and_can_be_sent_again() {
    let site = Site::start();
    let (mut browser, mail) = asked(&site);
    site.advance(10 * MINUTE);
    browser.enter_code(&code_in(&mail)).says(WRONG);
    browser.post("send-again", &[]).lands_on("/users/check-email");
    browser.enter_code(&code_in(&site.last_mail(ADA))).toasts(WELCOME_BACK);
}

#[test]
fn a_code_dies_after_five_wrong_tries_but_its_link_does_not() {
    let site = Site::start();
    for (wrong_tries, survives) in [(4, true), (5, false)] {
        let (mut browser, mail) = asked(&site);
        at_once(vec![browser.clone(); wrong_tries], |mut browser| {
            browser.submit("log-in-with-code", &[("code", "BBBB-BBBB")])
        });
        let page = browser.enter_code(&code_in(&mail));
        assert_eq!(browser.user().is_some(), survives);
        if !survives {
            page.says("Too many attempts");
            browser.follow(&link_in(&mail)).toasts(WELCOME_BACK);
        }
    }
}

#[test]
fn wrong_codes_are_answered_alike_for_an_unknown_address() {
    let site = Site::start();
    site.logged_in(ADA);
    let answers = |email: &str| {
        let mut browser = site.browser();
        browser.post("request-link", &[("email", email)]);
        (0..7)
            .map(|_| browser.enter_code("BBBB-BBBB").text().replace(email, "*"))
            .collect::<Vec<_>>()
    };
    assert_eq!(answers(ADA), answers(BOB));
}

#[test]
fn a_stranger_who_is_waiting_for_mail_cannot_see_the_owner_log_in() {
    let site = Site::start();
    site.with_password(ADA);
    let answers = |email: &str| {
        let mut stranger = site.browser();
        stranger.post("request-link", &[("email", email)]);
        site.mails();
        let mut owner = site.logged_in(ADA);
        owner.get("/users/check-email").lands_on("/");
        owner.save_password(PASSWORD);
        [
            stranger.get("/users/check-email"),
            stranger.enter_code("BBBB-BBBB"),
            stranger.post("send-again", &[]),
        ]
        .map(|page| page.text().replace(email, "*"))
    };
    assert_eq!(answers(ADA), answers(BOB));
}

#[test]
fn a_scanner_that_presses_the_button_spares_only_that_links_code() {
    let site = Site::start();
    let (mut browser, earlier) = asked(&site);
    let mail = site.ask(&mut browser, ADA);
    site.browser().follow(&link_in(&mail)).toasts(WELCOME_BACK);
    browser.enter_code(&code_in(&earlier)).says(WRONG);
    browser.enter_code(&code_in(&mail)).toasts(WELCOME_BACK);
}

#[test]
fn a_code_survives_a_double_click() {
    let site = Site::start();
    let (mut browser, mail) = asked(&site);
    browser.clone().submit("log-in-with-code", &[("code", &code_in(&mail))]);
    browser.post("log-in-with-code", &[("code", &code_in(&mail))]).toasts(WELCOME_BACK);
}

#[test]
fn the_check_email_page_needs_a_request_from_this_browser() {
    let site = Site::start();
    asked(&site);
    site.browser().get("/users/check-email").lands_on(LOG_IN).omits(ADA);
}
