//! Who may join through a provider.

use super::*;
use crate::admission::RULES;

#[test]
fn no_provider_gets_a_stranger_past_the_rules_and_an_account_still_connects_one() {
    for (mode, (rule, words)) in every_mode().flat_map(|mode| RULES.map(|rule| (mode, rule))) {
        let mock = Mock::start("acme");
        let site = Site::with(&mock.settings(&[mode, &[rule]].concat()));
        arrive(&site, &mock, verified("1", ADA)).1.lands_on(LOG_IN).says(words);
        for claims in [unverified("2", ADA), json!({ "sub": "3" })] {
            let (mut browser, _) = arrive(&site, &mock, claims);
            give_address(&mut browser, ADA).omits("An email was sent");
        }
        assert_eq!((site.count("users"), site.mails().len()), (0, 0), "{mode:?} {rule:?}");

        let member = "ada@acme.example";
        site.browser().accept(&site.invite(member));
        // Whoever was handed the link may not be who reads the mailbox.
        let joined = arrive(&site, &mock, verified("1", member)).0.user();
        assert_eq!(joined.as_deref(), (mode != NO_MAIL).then_some(member));
        if mode != NO_MAIL {
            let (mut browser, _) = arrive(&site, &mock, json!({ "sub": "3" }));
            give_address(&mut browser, member);
            browser.follow(&link_in(&site.last_mail(member)));
            assert_eq!(site.count("identities"), 2);
        }
    }
}

#[test]
fn a_guest_from_another_domain_proves_their_address_and_a_stranger_cannot_tell() {
    let (site, mock) = start(&[("ALLOWED_EMAIL_DOMAINS", "acme.example")]);
    site.browser().accept(&site.invite(ADA));
    let give = |email: &str| {
        let (mut browser, _) = arrive(&site, &mock, json!({ "sub": "1" }));
        (give_address(&mut browser, email).lands_on("/users/check-email").toast(), browser)
    };
    let ((to_stranger, _), (to_guest, mut guest)) = (give(BOB), give(ADA));
    assert!(to_stranger == to_guest && to_guest.contains("allowed domain: acme.example"));
    guest.follow(&link_in(&site.last_mail(ADA))).toasts(WELCOME_BACK);
    assert_eq!([site.count("identities"), site.count("users")], [1, 1]);
    assert!(site.mails_to(BOB).is_empty());
}

#[test]
fn no_provider_brings_in_an_address_that_is_a_route() {
    const ROUTE: &str = "eve%outside.test@acme.example";
    let (site, mock) = start(&[("ALLOWED_EMAIL_DOMAINS", "acme.example")]);
    arrive(&site, &mock, verified("1", ROUTE)).1.lands_on(LOG_IN).says("can't contain % or !");
    let (mut browser, _) = arrive(&site, &mock, unverified("1", ROUTE));
    give_address(&mut browser, &ROUTE.replace('%', "%25")).says("can't contain % or !");
    assert_eq!((site.count("users"), site.mails().len()), (0, 0));
}
