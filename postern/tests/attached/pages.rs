use std::sync::atomic::Ordering;

use postern::testing::*;

use crate::application::{HAS_PURGED, Site, StarterShop};

#[test]
fn account_pages_are_inside_the_applications_layout_and_lead_where_it_says() {
    let site = Site::start();
    let mut browser = site.browser();
    let page = browser.get(LOG_IN).says("The shop").says("Log in with email");
    let stylesheet = page.all_between("<link", ">")[0].split("href=\"").nth(1).unwrap();
    let stylesheet = browser.send("GET", stylesheet.split('"').next().unwrap(), "");
    assert!(stylesheet.body.contains(".postern-toast"));

    browser.post("register", &[("email", ADA)]);
    let link = link_in(&site.last_mail(ADA));
    browser.get(&format!("{link}/x")).lands_on(&link);
    browser.follow(&link).lands_on("/mine").toasts(CONFIRMED).says("Things of ada@example.com");
    assert_eq!(browser.cookie("login").unwrap().name(), "shop_login");
    browser.post("log-out", &[]).lands_on("/welcome").toasts("Logged out successfully.");
}

#[test]
fn a_streamed_page_waits_for_its_guard_and_is_returned_to() {
    let site = Site::start();
    site.with_password(ADA);
    let mut browser = site.browser();
    browser.get("/mine?tab=2").lands_on(LOG_IN).toasts(MUST_LOG_IN);
    browser.log_in(ADA).lands_on("/mine?tab=2");
}

#[test]
fn a_refused_plain_form_keeps_what_was_typed_and_nothing_else() {
    let site = Site::start();
    let mut browser = site.browser();
    browser.get("/users/register");
    browser.submit("register", &[("email", "no at sign"), ("stowaway", "barnacle")]);
    let page = browser.get("/users/register");
    assert!(page.body.contains("value=\"no at sign\"") && !page.body.contains("barnacle"));
}

#[test]
fn a_missing_icon_does_not_use_up_the_toast() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    ada.submit("log-out", &[]);
    assert_eq!(ada.get("/favicon.ico").says("The shop has no such page").status, 404);
    ada.get("/welcome").toasts("Logged out successfully.");
    ada.get("/welcome").toasts("");
}

#[test]
fn a_resource_that_has_lost_its_context_finds_its_own_visitor() {
    let site = Site::start();
    let (ada, bob) = ((ADA, site.logged_in(ADA)), (BOB, site.logged_in(BOB)));
    at_once(vec![ada.clone(), bob.clone(), ada, bob], |(email, mut browser)| {
        for _ in 0..20 {
            let page = browser.get("/nested");
            assert!(page.body.contains(&format!("Inner: {email}")), "{}", page.body);
            assert!(!page.body.contains(if email == ADA { BOB } else { ADA }));
        }
    });
}

#[test]
fn a_page_ends_even_if_a_resource_panics() {
    let site = Site::start();
    site.browser().get("/broken").says("Waiting");
    assert_eq!(site.browser().get("/broken-whole").says("Something went wrong").status, 500);
}

#[test]
fn a_static_page_does_not_name_the_visitor_who_caused_it_to_be_rendered() {
    let site = Site::start();
    let page = site.logged_in(ADA).get("/static").says("For all");
    assert!(!page.body.contains(ADA));
}

#[test]
fn a_refused_form_runs_no_handler_that_its_referrer_names() {
    let site = TestSite::<StarterShop>::start();
    let mut browser = site.browser().with_header("referer", &format!("{}/purge", site.url));
    assert_eq!(browser.submit("register", &[("email", "no at sign")]).header("location"), "/purge");
    assert!(!HAS_PURGED.load(Ordering::SeqCst));
}
