//! The cases of the OpenID Foundation's Basic and Config plans for a relying party, and a few more.

use super::mock::State;
use super::*;

fn is_accepted(change: impl FnOnce(&mut State), claims: Value) -> bool {
    let (site, mock) = start(&[]);
    mock.set(change);
    let mut whole = verified("1", ADA);
    whole.as_object_mut().unwrap().extend(claims.as_object().unwrap().clone());
    let (mut browser, page) = arrive(&site, &mock, whole);
    assert!(mock.set(|state| state.requests.iter().all(|request| !request.contains("token-"))));
    assert!([CONFIRMED, FAILED].contains(&page.toast().as_str()), "{}", page.text());
    browser.user().is_some()
}

#[test]
fn an_id_token_with_a_wrong_or_missing_claim_is_refused() {
    let now = accounts::Clock::default().now().0 / 1000;
    for claims in [
        json!({ "iss": "https://elsewhere.example" }),
        json!({ "sub": null }),
        json!({ "sub": "" }),
        json!({ "sub": "a\u{0}" }),
        json!({ "aud": "another" }),
        json!({ "aud": ["lantern", "another"] }),
        json!({ "aud": ["lantern", "another"], "azp": "another" }),
        json!({ "iat": null }),
        json!({ "iat": now + 3000 }),
        json!({ "nbf": now + 3000 }),
        json!({ "exp": now - 120 }),
        json!({ "exp": 1e30 }),
        json!({ "nonce": "another" }),
        json!({ "nonce": null }),
    ] {
        assert!(!is_accepted(|_| {}, claims.clone()), "{claims}");
    }
}

#[test]
fn what_real_providers_send_is_accepted() {
    assert!(is_accepted(|_| {}, json!({})));
    assert!(is_accepted(|_| {}, json!({ "aud": ["lantern", "project"], "azp": "lantern" })));
    assert!(is_accepted(
        |_| {},
        json!({ "email_verified": "true", "updated_at": "2026-01-02T03:04:05Z" })
    ));
    assert!(is_accepted(
        |state| state.clock = accounts::Clock::starting_at(state.clock.now() + MINUTE / 2),
        json!({})
    ));
    let by_form = json!({ "token_endpoint_auth_methods_supported": ["client_secret_post"] });
    assert!(is_accepted(|state| state.description = by_form, json!({})));
}

#[test]
fn a_signature_has_to_be_by_the_one_published_key_that_fits() {
    assert!(is_accepted(|state| state.header = json!({ "kid": null }), json!({})));
    let two = vec![keys::public(0), keys::public(1)];
    assert!(!is_accepted(
        |state| (state.header, state.published) = (json!({ "kid": null }), two),
        json!({})
    ));
    assert!(!is_accepted(
        |state| (state.header, state.signing_key) = (json!({ "kid": "0" }), 1),
        json!({})
    ));
    for algorithm in ["none", "HS256"] {
        assert!(!is_accepted(|state| state.header = json!({ "alg": algorithm }), json!({})));
    }
}

#[test]
fn userinfo_gives_the_address_but_only_of_the_same_subject() {
    let without = json!({ "email": null, "email_verified": null });
    assert!(is_accepted(|state| state.user_info = verified("1", ADA), without.clone()));
    assert!(!is_accepted(|state| state.user_info = verified("2", ADA), without));
    assert!(!is_accepted(|state| state.user_info = verified("2", ADA), json!({})));

    // One source's word for another's address.
    let (site, mock) = start(&[]);
    mock.set(|state| state.user_info = json!({ "email": ADA }));
    arrive(&site, &mock, json!({ "sub": "1", "email_verified": true })).1.lands_on(ADDRESS);
}

#[test]
fn a_description_with_another_issuer_or_an_unsafe_address_is_refused() {
    let (site, mock) = start(&[]);
    for description in [
        json!({ "issuer": format!("{}/", mock.url) }),
        json!({ "authorization_endpoint": "javascript:alert(1)" }),
        json!({ "authorization_endpoint": "http://provider.example/authorize" }),
    ] {
        mock.set(|state| state.description = description);
        assert_eq!(
            site.browser()
                .send("POST", "/users/providers/start", "provider=acme")
                .header("location"),
            LOG_IN
        );
    }
}

#[test]
fn a_changed_key_is_fetched_but_not_more_than_once_in_five_minutes() {
    let (site, mock) = start(&[]);
    let log_in = || arrive(&site, &mock, verified("1", ADA)).0.user().is_some();
    let change_to = |key| {
        mock.set(|state| (state.signing_key, state.published) = (key, vec![keys::public(key)]))
    };
    assert!(log_in() && log_in());
    change_to(1);
    assert!(log_in());
    change_to(0);
    assert!(!log_in());
    assert_eq!(
        mock.set(|state| state.requests.iter().filter(|request| *request == "/keys").count()),
        2
    );
    site.advance(5 * MINUTE);
    assert!(log_in());

    // A key that is withdrawn is trusted for an hour at most.
    mock.set(|state| state.published = vec![keys::public(1)]);
    site.advance(HOUR);
    assert!(!log_in());
}

#[test]
fn a_description_that_cannot_be_renewed_serves_for_a_day_and_is_asked_for_every_five_minutes() {
    let (site, mock) = start(&[]);
    let log_in = || arrive(&site, &mock, verified("1", ADA)).0.user().is_some();
    let asked = || {
        mock.set(|state| {
            state.requests.iter().filter(|path| path.ends_with("configuration")).count()
        })
    };
    assert!(log_in());
    mock.set(|state| state.broken = Some(("configuration", 500, String::new())));
    for (wait, times) in [(HOUR, 2), (4 * MINUTE, 2), (MINUTE, 3)] {
        site.advance(wait);
        assert_eq!((log_in(), asked()), (true, times));
    }
    site.advance(23 * HOUR);
    let pressed = site.browser().send("POST", "/users/providers/start", "provider=acme");
    assert_eq!(pressed.header("location"), LOG_IN);
}
