//! Who may join. A provider's paths are in `providers/admission.rs`.

use accounts::users::Domains;

use crate::support::*;

const ACME: (&str, &str) = ("ALLOWED_EMAIL_DOMAINS", "acme.example, Bücher.example");
pub const RULES: [((&str, &str), &str); 3] = [
    (("REGISTRATION", "invite"), "Registration is by invitation only."),
    (("REGISTRATION", "Closed"), "Registration is closed."),
    (ACME, "Email must be at an allowed domain: acme.example, bücher.example"),
];

fn register(browser: &mut Browser, email: &str) -> Page {
    browser.get("/users/register");
    browser.post("register", &[("email", email), ("password", PASSWORD)])
}

#[test]
fn only_one_function_and_the_import_add_an_account() {
    let adds_one = |(_, text): &(String, String)| text.contains("INSERT INTO users ");
    let folders = ["accounts/src", "ui/src/account", "ui/src/kit"];
    let files = folders.into_iter().flat_map(files_below).filter(adds_one).map(|(name, _)| name);
    assert_eq!(
        files.filter(|name| !name.starts_with("import/")).collect::<Vec<_>>(),
        ["users/create.rs"]
    );
}

#[test]
fn no_way_of_making_an_account_gets_past_the_rules_but_an_invitation() {
    for (mode, (rule, words)) in every_mode().flat_map(|mode| RULES.map(|rule| (mode, rule))) {
        // One account, and one registration that nobody has confirmed, from before the rule.
        let site = Site::with(WITH_MAIL[2]);
        let (mut early, mut bob) = (site.browser(), site.logged_in(BOB));
        register(&mut early, ADA);
        let mail = site.last_mail(ADA);
        let site = site.restart(&[mode, &[rule]].concat());
        (early.url, bob.url) = (site.url.clone(), site.url.clone());

        for email in [BOB, "new@example.com", ADA] {
            let page = register(&mut site.browser(), email);
            assert!(page.text().contains(words), "{mode:?} {email}: {}", page.text());
        }
        early.follow(&link_in(&mail));
        early.post("log-in-with-code", &[("code", &code_in(&mail))]);
        early.log_in(ADA);
        for endpoint in ["send-again", "request-link", "forgot-password"] {
            early.post(endpoint, &[("email", ADA)]);
        }
        assert_eq!((early.user(), site.mails().len()), (None, 0), "{mode:?} {rule:?}");
        assert_eq!(
            [
                site.count("users"),
                site.count("users WHERE confirmed_at IS NOT NULL OR established")
            ],
            [2, 1]
        );

        assert_eq!(bob.user().as_deref(), Some(BOB));
        early.accept(&site.invite(ADA));
        assert_eq!(early.user().as_deref(), Some(ADA));
    }
}

#[test]
fn without_open_registration_the_page_says_so_and_nothing_links_to_it() {
    for (rule, words) in &RULES[..2] {
        let site = Site::with(&[*rule]);
        site.browser().get("/users/register").says(words).omits("Create an account");
        for path in ["/", LOG_IN, "/nowhere", "/users/register"] {
            assert!(!site.browser().get(path).body.contains("href=\"/users/register"), "{path}");
        }
    }
}

#[test]
fn a_domain_is_allowed_whole_and_in_any_spelling() {
    let site = Site::with(&[ACME]);
    for email in ["a@ACME.example", "b@xn--bcher-kva.example", " c@BÜCHER.example "] {
        register(&mut site.browser(), email).lands_on("/users/check-email");
    }
    for email in [
        "a@mail.acme.example",
        "a@notacme.example",
        "a@acme.example.org",
        "acme.example@example.com",
    ] {
        register(&mut site.browser(), email).lands_on("/users/register").says(RULES[2].1);
    }
    for list in [
        "@acme.example;b.example.",
        "ＡＣＭＥ.example，b.example",
        "[\"acme.example\", \"b.example\"]",
    ] {
        assert_eq!(
            format!("{:?}", list.parse::<Domains>()),
            r#"Ok(Domains(["acme.example", "b.example"]))"#
        );
    }
    for list in ["*.acme.example", "ada@acme.example", "https://acme.example", ",", "@"] {
        assert!(list.parse::<Domains>().is_err(), "{list}");
    }
}

#[test]
fn an_address_changes_only_to_an_allowed_domain_but_an_undo_goes_back_to_any() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    ada.post("change-email", &[("email", BOB)]);
    let earlier = link_in(&site.last_mail(BOB));
    let site = site.restart(&[ACME]);
    ada.url = site.url.clone();
    ada.post("confirm-email", &[("token", token_in(&earlier))]).says(RULES[2].1);
    ada.fill(SETTINGS, "change-email", &[("email", BOB)]).says(RULES[2].1);
    let undo = site.change_email(&mut ada, "ada@acme.example");
    ada.post("undo-email-change", &[("token", token_in(&undo))]).says("was undone");
    site.logged_in("cy@acme.example");

    let site = site.restart(&[NO_MAIL, &[ACME]].concat());
    site.logged_in("di@acme.example")
        .fill(SETTINGS, "change-email", &[("email", BOB)])
        .says(RULES[2].1);
    assert!(site.user(ADA).is_some() && site.user(BOB).is_none());
}

#[test]
fn an_address_that_a_mail_server_would_route_elsewhere_is_not_at_an_allowed_domain() {
    let site = Site::start();
    let mut early = site.browser();
    site.logged_in("100%@acme.example");
    register(&mut early, "early%outside.test@acme.example");
    let link = link_in(&site.last_mail("early%outside.test@acme.example"));

    let site = site.restart(&[ACME]);
    early.url = site.url.clone();
    early.follow(&link).says("can't contain % or !");
    let mut member = site.logged_in("ada@acme.example");
    let mails = site.mails().len();
    for route in [
        "eve%outside.test@acme.example",
        "outside.test!eve@acme.example",
        "eve％outside.test@acme.example",
        "outside.test﹗eve@acme.example",
        "eve@outside.test@acme.example",
        "\"eve@outside.test\"@acme.example",
        "@acme.example:eve@outside.test",
    ] {
        register(&mut site.browser(), route).lands_on("/users/register");
        member.fill(SETTINGS, "change-email", &[("email", route)]).omits("has been sent");
    }
    assert_eq!(site.mails().len(), mails);
    // An account from before the rule is not shut out.
    let link = link_in(&site.ask(&mut site.browser(), "100%@acme.example"));
    site.browser().follow(&link).toasts(WELCOME_BACK);
}
