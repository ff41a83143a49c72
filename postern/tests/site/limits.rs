use crate::support::*;

const TOO_MANY: &str = "Too many attempts. Try again in";

fn limited() -> Site {
    Site::with(&[("RATE_LIMITS", "on"), ("TRUSTED_PROXIES", "127.0.0.1, 10.0.0.0/8")])
}

fn ask(browser: &mut Browser, email: &str) -> Page {
    browser.post("request-link", &[("email", email)])
}

#[test]
fn an_address_gets_five_mails_in_ten_minutes_whether_or_not_it_is_known() {
    let site = limited();
    site.logged_in(ADA);
    site.advance(10 * MINUTE);
    for email in [ADA, BOB] {
        for spelling in [email, &email.to_uppercase(), &format!(" {email}"), email, email] {
            ask(&mut site.browser(), spelling).omits(TOO_MANY);
        }
        ask(&mut site.browser(), email).toasts("Too many attempts. Try again in 10 minutes.");
        let refused =
            site.browser().with_header("accept", "*/*").submit("register", &[("email", email)]);
        assert_eq!(refused.status, 429);
        assert!((540..=601).contains(&refused.header("retry-after").parse().unwrap()));
    }
    assert_eq!(site.mails_to(ADA).len(), 6);
    site.advance(10 * MINUTE);
    ask(&mut site.browser(), ADA).omits(TOO_MANY);
}

#[test]
fn one_mail_is_always_allowed_when_none_is_live_and_notices_are_exempt() {
    let site = limited();
    site.logged_in(ADA);
    (0..6).for_each(|_| drop(ask(&mut site.browser(), ADA)));
    let mut owner = site.browser();
    owner.follow(&link_in(&site.last_mail(ADA)));
    ask(&mut site.browser(), ADA).omits(TOO_MANY);
    ask(&mut site.browser(), ADA).says(TOO_MANY);
    owner.save_password(PASSWORD);
    assert!(site.last_mail(ADA).text.contains("Your password was changed"));
}

#[test]
fn ten_wrong_passwords_block_strangers_but_neither_links_nor_a_known_browser() {
    let site = limited();
    let mut known = site.with_password(ADA);
    known.post("log-out", &[]);
    for email in [ADA, BOB] {
        let toasts = at_once(vec![site.browser(); 14], |mut browser| {
            browser.log_in_with(email, "wrong").toast()
        });
        assert_eq!(toasts.iter().filter(|toast| *toast == BAD_PASSWORD).count(), 10, "{toasts:?}");
        site.browser().log_in(email).toasts("Too many attempts. Try again in 15 minutes.");
    }
    known.log_in(ADA).toasts(WELCOME_BACK);
    site.logged_in(ADA);
    site.advance(15 * MINUTE);
    site.browser().log_in(ADA).toasts(WELCOME_BACK);
}

#[test]
fn right_passwords_do_not_count_and_a_known_browser_is_limited_too() {
    let site = limited();
    let mut known = site.with_password(ADA);
    (0..12).for_each(|_| drop(site.browser().log_in(ADA).toasts(WELCOME_BACK)));
    (0..10).for_each(|_| drop(known.log_in_with(ADA, "wrong").toasts(BAD_PASSWORD)));
    known.log_in(ADA).says(TOO_MANY);
}

#[test]
fn a_client_is_an_ipv4_address_or_an_ipv6_network_as_trusted_proxies_report_it() {
    let site = limited();
    let from = |forwarded: &str| {
        site.browser().with_header("x-forwarded-for", forwarded).with_header("accept", "*/*")
    };
    for index in 0..100 {
        let forwarded = format!("192.0.2.{index}, 2001:db8:0:1::{index:x}, 10.1.2.3");
        assert_eq!(
            from(&forwarded)
                .submit("request-link", &[("email", &format!("user{index}@example.com"))])
                .status,
            200
        );
    }
    assert_eq!(from("2001:db8:0:1:ffff::1").submit("request-link", &[("email", ADA)]).status, 429);
    assert_eq!(from("2001:db8:0:2::1").submit("request-link", &[("email", ADA)]).status, 200);
}

#[test]
fn a_forwarded_address_counts_only_from_a_trusted_proxy() {
    for (proxies, seen) in
        [("none", "127.0.0.1"), ("10.0.0.0/8", "127.0.0.1"), ("127.0.0.1", "192.0.2.7")]
    {
        let site = Site::with(&[
            ("TRUSTED_PROXIES", proxies),
            ("LOGIN_MODE", "password"),
            ("SMTP_URL", "none"),
        ]);
        let mut browser = site.browser().with_header("x-forwarded-for", "198.51.100.1, 192.0.2.7");
        browser.post("register", &[("email", ADA), ("password", PASSWORD)]);
        browser.get("/users/settings/devices").says(seen).omits("198.51.100.1");
    }
}

#[test]
fn a_refused_client_adds_no_rows() {
    let site = limited();
    let flood = |from: usize| {
        (from..from + 120).for_each(|index| {
            drop(
                site.browser()
                    .with_header("accept", "*/*")
                    .submit("request-link", &[("email", &format!("u{index}@example.com"))]),
            )
        })
    };
    flood(0);
    site.mails();
    assert_eq!(site.count("login_requests"), 100);
    let before = site.dump();
    flood(1000);
    assert!(site.dump() == before);
}

#[test]
fn a_stranger_cannot_keep_an_address_from_registering() {
    let site = limited();
    let flood = || (0..5).for_each(|_| drop(ask(&mut site.browser(), ADA)));
    flood();
    site.browser().post("register", &[("email", ADA)]).says(TOO_MANY);
    site.mails();
    site.advance(10 * MINUTE);
    flood();
    site.browser().follow(&link_in(&site.last_mail(ADA))).toasts(CONFIRMED);
}

#[test]
fn one_known_browser_cannot_lock_out_another() {
    let site = limited();
    let (mut thief, mut owner) = (site.with_password(ADA), site.logged_in(ADA));
    (0..10).for_each(|_| drop(thief.log_in_with(ADA, "wrong")));
    owner.log_in(ADA).toasts(WELCOME_BACK);

    // Of these, the owner's browser and the latest four stay known.
    let mut others = vec![site.browser(); 7];
    for other in &mut others {
        site.advance(Duration::from_secs(1));
        other.log_in(ADA).toasts(WELCOME_BACK);
    }
    owner.post("log-out-other-devices", &[]);
    (0..10).for_each(|_| drop(site.browser().log_in_with(ADA, "wrong")));
    let gets_in = |browser: &mut Browser| browser.log_in(ADA).toast() == WELCOME_BACK;
    assert_eq!(
        others.iter_mut().map(gets_in).collect::<Vec<_>>(),
        [false, false, false, true, true, true, true]
    );
    assert_eq!((gets_in(&mut owner), gets_in(&mut thief)), (true, false));
}

#[test]
fn new_passwords_are_counted_before_they_are_checked() {
    let site = limited();
    let mut browser = site.logged_in(ADA);
    (0..30).for_each(|_| drop(browser.save_password("short").says("at least 12 characters.")));
    browser.save_password("short").says(TOO_MANY);
}
