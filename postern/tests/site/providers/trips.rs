//! The way there and back.

use super::*;

#[test]
fn the_pages_offer_each_provider_and_the_request_is_a_code_flow_with_pkce() {
    Site::start().browser().get(LOG_IN).omits("Continue with");
    let (site, mock) = start(&[("PROVIDER_ACME_LABEL", "<Acme> & Co")]);
    for path in [LOG_IN, "/users/register"] {
        site.browser().get(path).says("Continue with <Acme> & Co");
    }
    assert!(mock.set(|state| state.requests.is_empty()));
    let [first, second] = [(); 2].map(|()| mock.set_out(&mut site.browser(), "start", ""));
    let return_address = site.accounts.config.url("/users/providers/acme/callback");
    assert_eq!(
        ["response_type", "scope", "code_challenge_method", "redirect_uri"]
            .map(|name| &first[name]),
        ["code", "openid email", "S256", &return_address]
    );
    for name in ["state", "nonce", "code_challenge"] {
        assert!(
            first[name].len() >= 43
                && first[name] != second[name]
                && !site.database_holds(&first[name][..43])
        );
    }
    let mut foreign = site.browser().with_header("origin", "https://elsewhere.example");
    assert_eq!(foreign.send("POST", "/users/providers/start", "provider=acme").status, 403);
}

#[test]
fn a_callback_is_good_once_in_its_own_browser_for_ten_minutes() {
    let (site, mock) = start(&[]);
    let (mut browser, mut other) = (site.browser(), site.browser());
    let [first, second, third] =
        [(); 3].map(|()| mock.grant(&mock.set_out(&mut browser, "start", ""), verified("1", ADA)));
    mock.set_out(&mut other, "start", "");
    other.get(&first).lands_on(LOG_IN).toasts(EXPIRED);
    assert_eq!((browser.send("HEAD", &first, "").status, other.user()), (405, None));

    site.advance(9 * MINUTE);
    let logged_in =
        at_once(vec![browser.clone(); 4], |mut copy| (copy.get(&second), copy.user()).1);
    assert_eq!(logged_in.iter().flatten().count(), 1);
    browser.get(&first).toasts(WELCOME_BACK);
    browser.post("log-out", &[]);
    browser.get(&first).toasts(EXPIRED);
    site.advance(MINUTE);
    browser.get(&third).toasts(EXPIRED);
    site.run(site.accounts.sweep()).unwrap();
    assert_eq!((browser.user(), site.count("provider_steps")), (None, 0));
}

#[test]
fn a_trip_may_begin_on_one_server_and_end_on_another() {
    let mock = Mock::start("acme");
    let sites = Site::several(2, &mock.settings(&[("BASE_URL", "http://site.localhost")]));
    let mut browser = sites[0].browser();
    browser.get("/users/settings/data?x=1");
    let request = mock.set_out(&mut browser, "start", "");
    browser.url = sites[1].url.clone();
    browser.get(&mock.grant(&request, verified("1", ADA))).lands_on("/users/settings/data?x=1");
    assert_eq!(browser.login_lasts(), None);
}

#[test]
fn one_providers_answer_is_no_use_at_anothers_callback() {
    let (acme, other) = (Mock::start("acme"), Mock::start("other"));
    let site = Site::with(&acme.settings(&other.settings(&[])));
    let mut browser = site.browser();
    let callback = acme.grant(&acme.set_out(&mut browser, "start", ""), verified("1", ADA));
    browser.get(&callback.replace("/acme/", "/other/")).toasts(EXPIRED);
    browser.get(&format!("{callback}&iss={}", other.url)).toasts(FAILED);
    assert!(!acme.set(|state| state.requests.contains(&"/token".to_owned())));

    arrive(&site, &acme, verified("1", ADA));
    assert_eq!(arrive(&site, &other, verified("1", BOB)).0.user().as_deref(), Some(BOB));
}

#[test]
fn a_promised_iss_has_to_come() {
    let (site, mock) = start(&[]);
    mock.set(|state| {
        state.description = json!({ "authorization_response_iss_parameter_supported": true })
    });
    let (mut browser, page) = arrive(&site, &mock, verified("1", ADA));
    page.toasts(FAILED);
    let callback = mock.grant(&mock.set_out(&mut browser, "start", ""), verified("1", ADA));
    browser.get(&format!("{callback}&iss={}", mock.url)).toasts(CONFIRMED);
}

#[test]
fn cancelling_or_any_other_answer_leads_back_with_a_reason_of_ours() {
    let (site, mock) = start(&[]);
    let mut browser = site.browser();
    browser.get(SETTINGS);
    for (query, toast) in [
        ("error=access_denied&error_description=Call+555", "Logging in with Acme was cancelled."),
        // Microsoft says this too when the fault is the set-up's.
        ("error=access_denied&error_description=AADSTS65001:+Call+555", FAILED),
        ("error=%3Cb%3ECall+555%0A", FAILED),
        ("code=", FAILED),
        ("code=%00%ff", FAILED),
    ] {
        let state = &mock.set_out(&mut browser, "start", "")["state"];
        browser
            .get(&format!("/users/providers/acme/callback?state={state}&{query}"))
            .lands_on(LOG_IN)
            .toasts(toast)
            .omits("Call 555");
    }
    for path in ["acme/callback", "acme/callback?state=%00%ff&code=x", "nobody/callback?state=a"] {
        browser.get(&format!("/users/providers/{path}")).lands_on(LOG_IN);
    }
    assert_eq!(
        browser.send("POST", "/users/providers/start", b"provider=\xff\0").header("location"),
        LOG_IN
    );
    mock.log_in(&mut browser, verified("1", ADA)).lands_on(SETTINGS);
}

#[test]
fn a_provider_that_is_down_slow_or_answers_rubbish_stops_nothing_else() {
    let (site, mock) = start(&[]);
    let press = |site: &Site| {
        let mut browser = site.browser();
        assert_eq!(
            browser.send("POST", "/users/providers/start", "provider=acme").header("location"),
            LOG_IN
        );
        browser.get(LOG_IN).toasts(FAILED);
    };
    let huge = format!("{{\"keys\":[],\"more\":\"{}\"}}", "a".repeat(600_000));
    let rubbish = [(500, "{}"), (200, "<html>"), (200, "[]"), (200, ""), (302, ""), (200, &huge)];
    for end in ["configuration", "/keys"] {
        for (status, body) in rubbish {
            mock.set(|state| state.broken = Some((end, status, body.to_owned())));
            press(&site);
        }
    }
    for end in ["/token", "/userinfo"] {
        for (status, body) in
            rubbish.into_iter().chain([(200, r#"{"access_token":"a\n","id_token":"a.b.c"}"#)])
        {
            mock.set(|state| state.broken = Some((end, status, body.to_owned())));
            arrive(&site, &mock, json!({ "sub": "1" })).1.lands_on(LOG_IN).toasts(FAILED);
        }
    }
    assert!(!mock.set(|state| state.requests.contains(&"/elsewhere".to_owned())));
    mock.set(|state| (state.broken, state.delay) = (None, MINUTE));
    arrive(&site, &mock, verified("1", ADA)).1.toasts(FAILED);
    mock.set(|state| state.delay = Duration::ZERO);
    arrive(&site, &mock, verified("1", ADA)).1.toasts(CONFIRMED);

    let site = site.restart(&mock.settings(&[]));
    drop(mock);
    press(&site);
    site.logged_in(BOB);
}

#[test]
fn a_client_can_store_only_so_many_trips() {
    let (site, _mock) = start(&[("RATE_LIMITS", "on")]);
    let mut browser = site.browser();
    (0..205).for_each(|_| drop(browser.send("POST", "/users/providers/start", "provider=acme")));
    browser.get(LOG_IN).says("Too many attempts");
    assert_eq!(site.count("provider_steps"), 200);
}
