//! Several servers on one database.

use crate::support::*;

fn on(site: &Site, browser: &Browser) -> Browser {
    let mut moved = browser.clone();
    moved.url = site.url.clone();
    moved
}

#[test]
fn servers_start_and_migrate_at_once_and_share_log_ins() {
    let sites = Site::several(4, NO_MAIL);
    let browser = sites[0].logged_in(ADA);
    assert!(sites.iter().all(|site| on(site, &browser).user().is_some()));
    let mut leaving = on(&sites[1], &browser);
    leaving.submit("log-out", &[]);
    assert!(sites.iter().all(|site| on(site, &browser).user().is_none()));
    on(&sites[2], &leaving).get("/").toasts("Logged out successfully.");
}

#[test]
fn limits_are_shared() {
    let sites = Site::several(2, &[("RATE_LIMITS", "on")]);
    for attempt in 0..10 {
        sites[attempt % 2].browser().log_in(ADA).toasts(BAD_PASSWORD);
    }
    sites[0].browser().log_in(ADA).says("Too many attempts");
}

#[test]
fn each_mail_is_sent_by_one_server() {
    let sites = Site::several(2, &[]);
    let mut emails: Vec<String> = (0..40).map(|index| format!("user{index}@example.com")).collect();
    at_once(emails.iter().enumerate().collect(), |(index, email)| {
        sites[index % 2].browser().submit("register", &[("email", email)])
    });
    let mut sent: Vec<String> =
        sites.iter().flat_map(Site::mails).map(|mail| mail.to.to_string()).collect();
    sent.sort();
    emails.sort();
    assert_eq!(sent, emails);
}

#[test]
fn sixty_four_writers_at_once_all_succeed() {
    let sites = Site::several(2, &[]);
    at_once((0..64).collect(), |writer: usize| {
        for round in 0..3 {
            let email = format!("user{writer}-{round}@example.com");
            assert_eq!(
                sites[writer % 2]
                    .browser()
                    .submit("register", &[("email", &email)])
                    .header("location"),
                "/users/check-email"
            );
        }
    });
    assert_eq!(sites[0].count("users"), 192);
}
