//! A registration that nobody has confirmed has no claim on its address.

use crate::support::*;

pub const MIRA: &str = "mira@example.com";

/// Returns the link that the stranger's registration sent.
pub fn squat(site: &Site) -> String {
    let fields = [("email", "MiRa@example.com"), ("password", OTHER_PASSWORD)];
    site.browser().post("register", &fields).lands_on("/users/check-email");
    link_in(&site.last_mail(MIRA))
}

#[test]
fn an_account_moves_to_it_whether_or_not_taken_addresses_are_named() {
    for reveal in ["false", "true"] {
        let site = Site::with(&[("REVEAL_TAKEN_EMAIL", reveal)]);
        let (strangers_link, mut owner) = (squat(&site), site.logged_in(ADA));
        site.change_email(&mut owner, MIRA);
        assert_eq!((owner.user().as_deref(), site.count("users")), (Some(MIRA), 1));
        site.browser().follow(&strangers_link).toasts(BAD_LINK);
    }
}

#[test]
fn whoever_proves_the_mailbox_gets_it_as_they_spell_it() {
    for (endpoint, proof) in [
        ("register", "link"),
        ("register", "code"),
        ("request-link", "link"),
        ("register", "the stranger's link"),
    ] {
        let site = Site::with(&[("REVEAL_TAKEN_EMAIL", "true")]);
        let (strangers_link, mut owner) = (squat(&site), site.browser());
        owner.post(endpoint, &[("email", MIRA)]);
        let mail = site.last_mail(MIRA);
        assert_eq!(mail.to.as_str(), MIRA);
        squat(&site);
        site.browser().get(&link_in(&mail)).says("Welcome mira@example.com");
        match proof {
            "link" => site.browser().follow(&link_in(&mail)),
            "code" => owner.enter_code(&code_in(&mail)),
            _ => owner.follow(&strangers_link),
        }
        .toasts(CONFIRMED);
        assert_eq!(site.user(MIRA).unwrap().email, MIRA, "{endpoint}, {proof}");
    }
}

#[test]
fn it_gives_way_to_a_site_without_mail() {
    for moves in [false, true] {
        let site = Site::start();
        squat(&site);
        let site = site.restart(NO_MAIL);
        let mut owner = site.logged_in(if moves { ADA } else { MIRA });
        owner.post("change-email", &[("email", MIRA)]);
        assert_eq!(owner.user().as_deref(), Some(MIRA));
    }
}

#[test]
fn it_expires_after_a_week_unless_its_link_is_live() {
    let site = Site::start();
    let left = || site.run(site.accounts.sweep()).map(|_| site.count("users")).unwrap();
    site.logged_in(ADA);
    site.execute("INSERT INTO users (email, email_key, established, inserted_at, updated_at) VALUES ('old@example.com', 'old@example.com', TRUE, 0, 0)");
    squat(&site);
    site.browser().post("register", &[("email", BOB)]);
    site.mails();
    site.advance(6 * DAY);
    assert_eq!(left(), 4);
    site.advance(DAY);
    let link = link_in(&site.ask(&mut site.browser(), BOB));
    assert_eq!((left(), site.user(MIRA).is_none()), (3, true));
    site.browser().follow(&link).toasts(CONFIRMED);
}

#[test]
fn an_operators_ban_on_it_holds() {
    let site = Site::start();
    squat(&site);
    site.run(site.accounts.disable_user(&address(MIRA))).unwrap();
    site.advance(30 * DAY);
    site.run(site.accounts.sweep()).unwrap();
    site.logged_in(ADA).post("change-email", &[("email", MIRA)]);
    assert!(!site.last_mail(MIRA).text.contains("http"));
}

#[test]
fn an_owner_who_confirmed_under_a_strangers_capitals_can_drop_them() {
    let site = Site::start();
    let mut owner = site.browser();
    owner.follow(&squat(&site)).toasts(CONFIRMED);
    owner.post("change-email", &[("email", MIRA)]);
    owner.post("confirm-email", &[("token", token_in(&link_in(&site.last_mail(MIRA))))]);
    assert_eq!(owner.user().as_deref(), Some(MIRA));
}

#[test]
fn registering_an_address_while_its_account_moves_troubles_neither() {
    let site = Site::start();
    let mut owner = site.logged_in("user0@example.com");
    for round in 0..15 {
        let (from, to) =
            (format!("user{round}@example.com"), format!("user{}@example.com", round + 1));
        owner.post("change-email", &[("email", &to)]);
        let link = link_in(&site.last_mail(&to));
        let statuses = at_once((0..4).collect(), |index: u8| match index {
            0 => owner.clone().submit("confirm-email", &[("token", token_in(&link))]).status,
            _ => site.browser().submit("register", &[("email", &from)]).status,
        });
        assert_eq!((statuses, owner.user()), (vec![303; 4], Some(to)));
    }
}
