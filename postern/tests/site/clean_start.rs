//! Ending access ends all of it, and gives the owner a clean start.

use crate::support::*;

pub const DEVICES: &str = "/users/settings/devices";
const THIEF: &str = "thief@example.com";
pub const TOO_MANY: &str = "Too many attempts";

pub fn limited() -> Site {
    Site::with(&[("RATE_LIMITS", "on")])
}

pub type Ending = fn(&Site, &mut Browser);

/// Each way of shutting others out. It leaves `owner` logged in.
pub const ENDINGS: [(&str, Ending); 5] = [
    ("other devices", |_, owner| drop(owner.fill(DEVICES, "log-out-other-devices", &[]))),
    ("a new password", |_, owner| drop(owner.save_password(PASSWORD))),
    ("logging out", |_, owner| drop((owner.post("log-out", &[]), owner.log_in(ADA)))),
    ("the operator", |site, owner| {
        site.run(site.accounts.log_out_user(&address(ADA))).unwrap();
        owner.log_in(ADA);
    }),
    ("an undo", |site, owner| {
        let undo = site.change_email(owner, THIEF);
        owner.post("undo-email-change", &[("token", token_in(&undo))]);
        let link = link_in(&site.ask(owner, ADA));
        owner.follow(&link);
    }),
];

#[test]
fn a_copy_of_the_owners_cookies_is_logged_out_and_cannot_log_the_owner_out() {
    for (ending, end) in ENDINGS {
        let site = Site::start();
        site.with_password(BOB);
        let mut owner = site.with_password(ADA);
        let copy = owner.clone();
        end(&site, &mut owner);
        assert_eq!(copy.clone().user(), None, "{ending}");
        copy.clone().post("log-out-other-devices", &[]).toasts(MUST_LOG_IN);
        copy.clone().post("log-out", &[]);
        copy.clone().log_in(BOB).toasts(WELCOME_BACK);
        assert_eq!(owner.user().as_deref(), Some(ADA), "{ending}");
    }
}

#[test]
fn a_thief_who_is_logged_out_has_not_used_up_the_owners_changes_but_the_limit_still_binds() {
    let site = limited();
    let mut owner = site.logged_in(ADA);
    for round in 0..6 {
        owner.save_password("short");
        site.execute("UPDATE rate_limits SET hits = 30 WHERE name = 'new-passwords'");
        owner.post("log-out-other-devices", &[]);
        assert_eq!(owner.save_password("short").text().contains(TOO_MANY), round == 5);
    }
}

#[test]
fn a_browser_with_new_cookies_stays_known_to_its_other_accounts() {
    let site = limited();
    site.with_password(ADA);
    let mut shared = site.with_password(BOB);
    shared.log_in(ADA);
    shared.save_password(OTHER_PASSWORD);
    (0..10).for_each(|_| drop(site.browser().log_in_with(BOB, "wrong")));
    shared.log_in(BOB).toasts(WELCOME_BACK);
}

#[test]
fn a_second_press_of_log_out_all_other_devices_keeps_the_owner_in_but_not_a_copy() {
    let site = Site::start();
    let mut owner = site.logged_in(ADA);
    let press_of = |browser: &mut Browser| {
        browser.get(DEVICES).all_between("name=\"press\" value=\"", "\"")[0].to_owned()
    };
    let mut copy = owner.clone();
    let (own, copys) = (press_of(&mut owner), press_of(&mut copy));
    owner.clone().submit("log-out-other-devices", &[("press", &own)]);
    copy.post("log-out-other-devices", &[("press", &copys)]).toasts(MUST_LOG_IN);
    site.advance(Duration::from_secs(40));
    owner
        .post("log-out-other-devices", &[("press", &own)])
        .toasts("All other devices are logged out.");
    assert_eq!((owner.user().as_deref(), copy.user()), (Some(ADA), None));
}

#[test]
fn after_an_undo_no_limit_that_the_thief_used_up_holds_the_owner_back() {
    let site = limited();
    let app = App::turn_on(&site, &mut site.logged_in(ADA));
    site.advance(2 * DAY);
    let mut thief = site.browser();
    let link = link_in(&site.ask(&mut thief, ADA));
    thief.follow(&link);
    app.pass(&site, &mut thief);
    let undo = site.change_email(&mut thief, THIEF);

    let mut guesser = site.browser();
    let link = link_in(&site.ask(&mut guesser, THIEF));
    guesser.follow(&link);
    (0..11).for_each(|_| drop(enter(&mut guesser, "000000")));
    (0..6).for_each(|_| drop(guesser.post("request-link", &[("email", ADA)])));
    guesser.log_in_with(ADA, "wrong");
    thief.save_password("short");
    site.execute("UPDATE rate_limits SET hits = 1000 WHERE name NOT LIKE 'client-%' AND name <> 'change-mail'");
    site.browser().post("undo-email-change", &[("token", token_in(&undo))]).says("was undone");

    let mut owner = site.browser();
    site.ask(&mut owner, ADA);
    let link = link_in(&site.ask(&mut owner, ADA));
    owner.follow(&link);
    app.pass(&site, &mut owner).toasts(WELCOME_BACK);
    owner.save_password(PASSWORD).toasts("Password updated successfully.");
    assert!(site.last_mail(ADA).text.contains("Your password was changed"));
    site.browser().log_in(ADA).lands_on("/users/two-step");
    site.change_email(&mut owner, BOB);
}

#[test]
fn requests_that_brought_no_link_do_not_hold_up_an_address_that_now_has_an_account() {
    let site = limited();
    let flood =
        || (0..6).for_each(|_| drop(site.browser().post("request-link", &[("email", BOB)])));
    let mut browser = site.logged_in(ADA);
    flood();
    site.change_email(&mut browser, BOB);
    site.browser().follow(&link_in(&site.ask(&mut site.browser(), BOB))).toasts(WELCOME_BACK);
    site.run(site.accounts.disable_user(&address(BOB))).unwrap();
    flood();
    site.run(site.accounts.enable_user(&address(BOB))).unwrap();
    site.browser().follow(&link_in(&site.ask(&mut site.browser(), BOB))).toasts(WELCOME_BACK);
}

pub fn eight_known_browsers(site: &Site) -> Vec<Browser> {
    site.with_password(ADA);
    let mut browsers = vec![site.browser(); 8];
    browsers.iter_mut().for_each(|browser| drop(browser.log_in(ADA).toasts(WELCOME_BACK)));
    browsers
}

#[test]
fn known_browsers_share_a_ceiling_of_passwords() {
    let site = limited();
    let guess = |mut browser: Browser| {
        (0..10).filter(|_| browser.log_in_with(ADA, "wrong").toast() == BAD_PASSWORD).count()
    };
    assert_eq!(eight_known_browsers(&site).into_iter().map(guess).sum::<usize>(), 50);
}
