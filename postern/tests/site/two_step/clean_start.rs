//! Guesses at the second step, and what is left of them once access has been ended.

use crate::clean_start::*;
use crate::support::*;

#[test]
fn a_copy_cannot_end_the_owners_second_step_either() {
    let site = Site::start();
    let mut owner = site.with_password(ADA);
    let (app, mut copy) = (App::turn_on(&site, &mut owner), owner.clone());
    site.run(site.accounts.log_out_user(&address(ADA))).unwrap();
    owner.log_in(ADA);
    copy.post("log-out", &[]);
    app.pass(&site, &mut owner).toasts(WELCOME_BACK);
    owner.log_in(ADA);
    owner.post("log-out", &[]);
    owner.get("/users/two-step").lands_on(LOG_IN);
}

#[test]
fn a_device_that_is_logged_out_loses_its_pending_step_and_its_own_guesses() {
    let site = limited();
    let (mut thief, mut owner) = (site.with_password(ADA), site.logged_in(ADA));
    let app = App::turn_on(&site, &mut owner);
    thief.log_in(ADA).lands_on("/users/two-step");
    let id = crate::devices::other_device_id(&mut owner);
    owner.post("log-out-device", &[("id", &id)]);
    thief.post("pass-second-step", &[("code", &app.recovery_codes[0])]).says("expired");
    (0..10).for_each(|_| drop(site.browser().log_in_with(ADA, "wrong")));
    thief.log_in(ADA).says(TOO_MANY);
}

#[test]
fn a_new_password_or_a_new_app_is_not_held_to_the_guesses_at_the_old() {
    let site = limited();
    let mut owner = site.with_password(ADA);
    App::turn_on(&site, &mut owner);
    let exhaust = |password: &str| {
        let mut thief = site.browser();
        thief.log_in_with(ADA, password);
        (0..10).for_each(|_| drop(enter(&mut thief, "000000").says("Code is invalid")));
        enter(&mut thief, "000000").says(TOO_MANY);
    };
    exhaust(PASSWORD);
    owner.save_password(OTHER_PASSWORD);
    exhaust(OTHER_PASSWORD);
    site.run(site.accounts.reset_two_step(&address(ADA))).unwrap();
    App::turn_on(&site, &mut owner);
    exhaust(OTHER_PASSWORD);
}

#[test]
fn known_browsers_share_a_ceiling_of_second_steps_and_the_owner_is_warned() {
    let site = limited();
    let mut browsers = eight_known_browsers(&site);
    let app = App::turn_on(&site, &mut browsers[0]);
    let mut checked = 0;
    for browser in &mut browsers {
        browser.log_in(ADA);
        checked +=
            (0..10).filter(|_| enter(browser, "000000").text().contains("Code is invalid")).count();
    }
    assert_eq!(checked, 20);
    assert_eq!(site.mails().iter().filter(|mail| mail.subject.contains("wrong codes")).count(), 1);

    let owner = &mut browsers[7];
    let link = link_in(&site.ask(owner, ADA));
    owner.follow(&link);
    app.pass(&site, owner).toasts(WELCOME_BACK);
}

#[test]
fn guessing_just_within_the_limits_brings_the_warning_too() {
    let site = limited();
    App::turn_on(&site, &mut site.with_password(ADA));
    for _ in 0..2 {
        assert!(!site.last_mail(ADA).subject.contains("wrong codes"));
        let mut thief = site.browser();
        thief.log_in(ADA);
        (0..5).for_each(|_| drop(enter(&mut thief, "000000").says("Code is invalid")));
        site.advance(HOUR);
    }
    assert!(site.last_mail(ADA).subject.contains("wrong codes"));
}

#[test]
fn a_copy_cannot_use_up_this_browsers_guesses_or_keep_a_key_that_it_saw() {
    for (ending, end) in &ENDINGS[..2] {
        let site = limited();
        let mut owner = site.with_password(ADA);
        (0..5).for_each(|_| drop(site.browser().log_in(ADA)));
        let (mut copy, seen) = (owner.clone(), App::scan(&mut owner));
        end(&site, &mut owner);
        copy.get(LOG_IN);
        (0..10).for_each(|_| drop(copy.log_in_with(ADA, "wrong").toasts(BAD_PASSWORD)));
        site.browser().log_in(ADA).says(TOO_MANY);
        owner.log_in(ADA).toasts(WELCOME_BACK);
        assert_ne!(App::scan(&mut owner).key, seen.key, "{ending}");
    }
}
