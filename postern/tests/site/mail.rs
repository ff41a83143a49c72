//! Mail and the development mailbox. Real relays are in `end2end/operations`.

use std::net::TcpListener;

use crate::support::*;

/// A site whose relay hangs up on every connection.
pub fn without_relay(site: Site) -> Site {
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("smtp://{}", relay.local_addr().unwrap());
    std::thread::spawn(move || relay.incoming().for_each(drop));
    site.restart(&[("SMTP_URL", &url)])
}

fn wait_for_failure(site: &Site) {
    wait_until("every mail has failed once", || {
        site.count("mail_queue WHERE last_error IS NULL") == 0
    });
}

#[test]
fn a_log_in_mail_says_how_long_it_lasts_and_takes_its_link_from_base_url() {
    let site = Site::with(&[("BASE_URL", "http://localhost:4321/"), ("LINK_LIFETIME", "90s")]);
    let mut browser = site
        .browser()
        .with_header("host", "evil.example")
        .with_header("x-forwarded-host", "evil.example");
    browser.submit("register", &[("email", ADA)]);
    let mail = site.last_mail(ADA);
    let link = format!("http://localhost:4321{}", link_in(&mail));
    assert!(
        mail.text.lines().any(|line| line == link)
            && mail.html.contains(&format!("href=\"{link}\""))
    );
    for body in [&mail.text, &mail.html] {
        assert!(
            body.contains("90 seconds")
                && body.contains("If you did not ask")
                && body.contains(&code_in(&mail))
        );
    }
}

#[test]
fn text_stays_text_in_pages_and_mail() {
    let site = Site::with(&[("APP_NAME", "<b>Fish & \"Chips\"</script>")]);
    let email = "o'hara&lt{{x}}@example.com";
    let mut browser = site.logged_in(email);
    let page = browser
        .fill(SETTINGS, "change-email", &[("email", "\"><script>alert(1)</script><!--")])
        .says("<b>Fish & \"Chips\"")
        .says(email);
    assert!(
        !page.body.contains("<b>")
            && !page.body.contains("<script>alert")
            && !page.body.contains("</script><!--")
    );
    let mail = site.last_mail(email);
    assert!(!mail.html.contains("<b>") && mail.text.contains("<b>Fish & \"Chips\""));
    assert!(!browser.get("/dev/mailbox").body.contains("<b>"));
}

#[test]
fn mail_waits_out_a_failing_relay_and_a_restart() {
    let site = without_relay(Site::start());
    site.browser().post("register", &[("email", ADA)]).lands_on("/users/check-email");
    wait_for_failure(&site);
    let site = site.restart(&[]);
    site.advance(MINUTE);
    site.browser().follow(&link_in(&site.last_mail(ADA))).toasts(CONFIRMED);
}

#[test]
fn log_in_mail_that_outwaits_its_link_is_dropped_but_a_notice_is_not() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let site = without_relay(site);
    browser.url = site.url.clone();
    browser.save_password(PASSWORD);
    site.browser().post("request-link", &[("email", ADA)]);
    wait_for_failure(&site);
    site.advance(10 * MINUTE);
    let site = site.restart(&[]);
    assert_eq!(
        site.mails().iter().map(|mail| mail.subject.as_str()).collect::<Vec<_>>(),
        ["Lantern: Your password was changed"]
    );
}

#[test]
fn saving_a_password_cancels_queued_log_in_mail() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let site = without_relay(site);
    browser.url = site.url.clone();
    site.browser().post("request-link", &[("email", ADA)]);
    assert_eq!(site.count("mail_queue WHERE intent = 'log-in'"), 1);
    browser.save_password(PASSWORD);
    assert_eq!(site.count("mail_queue WHERE intent = 'log-in'"), 0);
}

#[test]
fn the_mailbox_lists_mail_newest_first_and_can_be_emptied() {
    let site = Site::start();
    site.logged_in(ADA);
    site.logged_in(BOB);
    let mut browser = site.browser();
    let mails = |browser: &mut Browser| {
        serde_json::from_str::<serde_json::Value>(&browser.get("/dev/mailbox/json").body).unwrap()["data"].clone()
    };
    let (listed, newest) = (mails(&mut browser), site.last_mail(BOB));
    assert_eq!(
        listed[0],
        serde_json::json!({"to": BOB, "subject": newest.subject, "text": newest.text, "html": newest.html})
    );
    assert_eq!(listed[1]["to"], ADA);
    browser.fill("/dev/mailbox", "empty-mailbox", &[]).says("No mail yet");
    assert_eq!(mails(&mut browser), serde_json::json!([]));
}

#[test]
fn the_mailbox_exists_only_for_a_local_browser_in_development() {
    let production = Site::with(&[
        ("BASE_URL", "https://example.com"),
        ("LOGIN_MODE", "password"),
        ("SMTP_URL", "none"),
    ]);
    let site = Site::start();
    site.logged_in(ADA);
    let foreign = [
        ("host", "evil.example"),
        ("host", "localhost.evil.example"),
        ("x-forwarded-for", "192.0.2.1"),
        ("forwarded", "for=192.0.2.1"),
        ("x-forwarded-host", "a"),
    ];
    for mut browser in foreign
        .map(|(name, value)| site.browser().with_header(name, value))
        .into_iter()
        .chain([production.browser()])
    {
        for page in [
            browser.get("/dev/mailbox"),
            browser.get("/dev/mailbox/json"),
            browser.submit("load-mailbox", &[]),
            browser.submit("empty-mailbox", &[]),
        ] {
            assert_eq!(page.omits(ADA).status, 404);
        }
        browser.get(LOG_IN).omits("mailbox");
    }
    site.browser().with_header("host", "localhost:3000").get("/dev/mailbox").says(ADA);
    site.browser().get(LOG_IN).says("mailbox");
}
