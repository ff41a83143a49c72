use crate::support::*;

const REGISTER: &str = "/users/register";

fn register(browser: &mut Browser, email: &str) -> Page {
    browser.fill(REGISTER, "register", &[("email", email)])
}

#[test]
fn a_new_site_has_no_accounts() {
    let site = Site::start();
    assert_eq!(site.count("users"), 0);
    assert!(site.user(ADA).is_none());
    assert!(site.run(site.accounts.user(1)).is_err());
}

#[test]
fn the_page_offers_registration_and_a_way_to_log_in() {
    let page = Site::start()
        .browser()
        .get(REGISTER)
        .says("Register")
        .says("Create an account")
        .omits("Password");
    assert!(page.all_between("<main", "</main>")[0].contains("href=\"/users/log-in\""));
}

#[test]
fn a_new_user_is_unconfirmed_and_has_no_password() {
    let site = Site::start();
    register(&mut site.browser(), "  ada@example.com ")
        .lands_on("/users/check-email")
        .toasts("An email was sent to ada@example.com, please access it to confirm your account.");
    let user = site.user(ADA).unwrap();
    assert_eq!((user.email.as_str(), user.confirmed_at, user.has_password()), (ADA, None, false));
    assert_eq!(site.run(site.accounts.user(user.id)).unwrap().email, ADA);
    assert!(site.last_mail(ADA).subject.starts_with("Confirm your Lantern account"));
}

#[test]
fn a_bad_address_is_explained_beside_the_field_and_stays_in_it() {
    let site = Site::start();
    let long = format!("{}@example.com", "a".repeat(188));
    for (typed, reason) in [
        ("", "can't be blank"),
        ("not valid", "must have the @ sign and no spaces"),
        (&long, "at most 160"),
    ] {
        let mut browser = site.browser();
        let page = register(&mut browser, typed).lands_on(REGISTER).says(reason).toasts("");
        assert!(page.body.contains("aria-invalid=\"true\""));
        assert!(typed.is_empty() || page.body.contains(&format!("value=\"{typed}\"")));
        browser.get(REGISTER).omits(reason);
    }
    assert_eq!(site.count("users"), 0);
}

#[test]
fn a_logged_in_visitor_is_sent_home() {
    Site::start().logged_in(ADA).get(REGISTER).lands_on("/");
}

#[test]
fn a_taken_address_mails_its_owner_a_link_and_says_why() {
    let site = Site::start();
    site.logged_in(ADA);
    register(&mut site.browser(), "ADA@EXAMPLE.COM").lands_on("/users/check-email").omits("taken");
    let mail = site.last_mail(ADA);
    assert_eq!((mail.to.as_str(), site.count("users")), (ADA, 1));
    assert!(mail.text.contains("you already have an account"));
    site.browser().follow(&link_in(&mail)).toasts(WELCOME_BACK);
}

#[test]
fn a_taken_address_can_be_named_by_setting() {
    let site = Site::with(&[("REVEAL_TAKEN_EMAIL", "true")]);
    site.logged_in(ADA);
    register(&mut site.browser(), "ADA@example.com")
        .lands_on(REGISTER)
        .says("has already been taken");
    site.logged_in(BOB)
        .fill(SETTINGS, "change-email", &[("email", ADA)])
        .says("has already been taken");
}

#[test]
fn many_registering_one_address_at_once_make_one_account() {
    let site = Site::start();
    at_once(vec![site.browser(); 16], |mut browser| {
        browser.post("register", &[("email", ADA)]).lands_on("/users/check-email")
    });
    assert_eq!(site.count("users"), 1);
}

#[test]
fn known_and_unknown_addresses_get_the_same_answers() {
    let site = Site::start();
    site.with_password(ADA);
    let asker = site.logged_in("asker@example.com");
    let answer = |endpoint: &str, email: &str| {
        let mut browser = if endpoint == "change-email" { asker.clone() } else { site.browser() };
        let first = browser.submit(endpoint, &[("email", email), ("password", OTHER_PASSWORD)]);
        let mut cookies: Vec<_> = browser
            .cookies
            .values()
            .map(|cookie| (cookie.name().to_owned(), cookie.value().len(), cookie.max_age()))
            .collect();
        cookies.sort();
        (first.status, cookies, browser.get(first.header("location")).text().replace(email, "*"))
    };
    for endpoint in ["request-link", "log-in-with-password", "change-email", "register"] {
        assert_eq!(answer(endpoint, ADA), answer(endpoint, BOB), "{endpoint}");
    }
}
