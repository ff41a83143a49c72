//! Every page, error and mail, in the language that marks what it has translated.

use std::collections::BTreeSet;

use crate::support::*;

const MADE_UP: (&str, &str) = ("LANGUAGES", "en-XA");
const FIREFOX: &str = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";

#[track_caller]
fn marked(page: Page, words: &str) -> Page {
    assert_page_is_marked(&page);
    page.says(words)
}

fn every_page(browser: &mut Browser) {
    for route in leptos_routes().iter().map(String::as_str).chain(["/nowhere"]) {
        assert_page_is_marked(&browser.get(&route.replace("{token}", "old")));
    }
}

/// Checks them all, and returns how many kinds there were.
fn every_mail(site: &Site) -> usize {
    let mails = site.mails();
    mails.iter().for_each(assert_mail_is_marked);
    let kind = |text: &str| {
        let opening = text.lines().nth(2).unwrap().split('⟦').skip(1);
        opening.map(|piece| piece.split('⟧').next().unwrap()).collect::<String>()
    };
    mails.iter().map(|mail| kind(&mail.text)).collect::<BTreeSet<_>>().len()
}

#[test]
fn a_word_that_was_not_translated_is_noticed() {
    assert_eq!(
        unmarked("⟦Try again in ⟧10 minutes⟦.⟧ ada@example.com Close"),
        ["minutes", "Close"]
    );
}

#[test]
fn every_page_of_every_mode() {
    for mode in every_mode() {
        let site = Site::with(&[mode, &[MADE_UP]].concat());
        every_page(&mut site.browser());
        let mut ada = site.logged_in(ADA);
        every_page(&mut ada);
        site.advance(21 * MINUTE);
        every_page(&mut ada);
        ada.post("forgot-password", &[("email", ADA)]);
        every_mail(&site);
    }
}

#[test]
fn the_life_of_an_account() {
    let site = Site::with(&[MADE_UP]);
    let mut ada = site.browser().with_header("user-agent", FIREFOX);
    marked(ada.fill("/users/register", "register", &[("email", ADA)]), "An email was sent");
    marked(ada.enter_code("BBBB-BBBB"), "Code is invalid");
    marked(ada.post("send-again", &[]), "If your email");
    let link = link_in(&site.last_mail(ADA));
    marked(ada.get(&link), "Confirm my account");
    ada.follow(&link);
    marked(ada.save_password("short"), "at least 12");
    marked(ada.save_password("password1234"), "too common");
    marked(ada.save_password(PASSWORD), "Password updated");

    let mut other = site.browser();
    other.get(LOG_IN);
    marked(other.log_in_with(ADA, OTHER_PASSWORD), BAD_PASSWORD);
    other.post("register", &[("email", ADA)]);
    other.log_in(ADA);
    site.ask(&mut other, ADA);
    site.logged_in(BOB);
    marked(ada.fill(SETTINGS, "change-email", &[("email", ADA)]), "did not change");
    marked(ada.post("change-email", &[("email", BOB)]), "A link to confirm");
    site.mails();
    ada.post("change-email", &[("email", "new@example.com")]);
    let link = link_in(&site.last_mail("new@example.com"));
    marked(ada.get(&link), "From now on");
    marked(ada.post("confirm-email", &[("token", token_in(&link))]), "Email changed");
    let undo = link_in(&site.last_mail(ADA));
    site.browser().post("register", &[("email", ADA)]);
    site.mails();

    marked(ada.get("/users/settings/devices"), "Log out this device");
    marked(ada.post("log-out-device", &[("id", "1")]), "is not logged in");
    marked(ada.post("log-out-other-devices", &[]), "Logged out all other devices");
    marked(ada.get("/users/settings/data"), "has to wait");
    marked(ada.post("delete-account", &[("email", BOB)]), "does not match");
    marked(ada.post("delete-account", &[("email", "new@example.com")]), "can't be deleted");
    marked(ada.get(&undo), "Undoing that will");
    marked(ada.post("undo-email-change", &[("token", token_in(&undo))]), "was undone");
    site.run(site.accounts.disable_user(&address(ADA))).unwrap();
    site.run(site.accounts.enable_user(&address(ADA))).unwrap();
    site.run(site.accounts.log_out_user(&address(ADA))).unwrap();
    marked(site.logged_in(ADA).get("/users/settings/devices"), "Account enabled");
    assert_eq!(every_mail(&site), 9);
    marked(ada.get("/dev/mailbox"), "HTML version");
}

#[test]
fn the_stronger_factors() {
    let site = Site::with(&[MADE_UP]);
    let mut ada =
        site.logged_in(ADA).with_header("user-agent", FIREFOX).with_header("accept-language", "en");
    let mut passkey = Passkey::add(&site, &mut ada, VERIFIED, 0);
    marked(ada.get(SECURITY), "Rename");
    passkey.flags = 1;
    marked(passkey.log_in(&site, &mut ada), "was not accepted");
    let app = App::scan(&mut ada);
    marked(ada.post("turn-on-authenticator", &[("code", "1")]), "Code is invalid");
    let page = marked(
        ada.post("turn-on-authenticator", &[("code", &app.code(&site))]),
        "Your recovery codes",
    );

    let mut other = site.browser();
    let link = link_in(&site.ask(&mut other, ADA));
    marked(other.follow(&link), "One more step");
    marked(enter(&mut other, "000000"), "Code is invalid");
    enter(&mut other, &recovery_codes_on(&page)[0]);
    marked(ada.post("replace-recovery-codes", &[]), "New recovery codes");
    marked(ada.post("turn-off-authenticator", &[]), "turned off");
    marked(ada.get("/users/settings/devices"), "Recovery code used");
    assert_eq!(every_mail(&site), 7);
}

#[test]
fn refusals_made_outside_the_pages() {
    let site = Site::with(&[MADE_UP, ("RATE_LIMITS", "on")]);
    for accept in ["text/html", "text/plain"] {
        let mut browser =
            site.browser().with_header("accept", accept).with_header("accept-language", "en");
        marked(browser.send("POST", "/api/register", vec![b'a'; 70_000]), "more than");
        marked(browser.send("GET", "/api/register", ""), "can't be used that way");
        let mut foreign = browser.with_header("origin", "https://elsewhere.example");
        marked(foreign.submit("log-out", &[]), "another site");
    }
    let mut browser = site.browser();
    marked(browser.fill(LOG_IN, "request-link", &[]), "incomplete");
    marked(browser.post("request-link", &[("email", "a@b@c")]), "single @ sign");
    let last = (0..7).map(|_| browser.post("register", &[("email", ADA)])).last().unwrap();
    marked(last, "Too many attempts");
    site.execute("ALTER TABLE login_requests RENAME TO gone");
    marked(browser.get("/users/check-email"), "on our side");
}
