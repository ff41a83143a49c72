//! Google, Microsoft and GitHub, as their documents describe them.

use super::*;

const CONTOSO: &str = "11111111-2222-3333-4444-555555555555";
const OTHER: &str = "99999999-2222-3333-4444-555555555555";
const CONSUMERS: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";

/// Whether the address was trusted, or `None` for a refusal.
fn outcome(site: &Site, mock: &Mock, claims: Value) -> Option<bool> {
    let (mut browser, page) = arrive(site, mock, claims);
    (page.path != LOG_IN).then(|| browser.user().is_some())
}

#[test]
fn google_is_trusted_for_the_mailboxes_that_it_hosts() {
    let mock = Mock::start("google");
    let site = Site::with(&mock.settings(&[]));
    for (claims, is_trusted) in [
        (unverified("1", "ada@Gmail.com"), true),
        (json!({ "sub": "2", "email": ADA, "email_verified": true, "hd": "example.com" }), true),
        (verified("3", BOB), false),
        (json!({ "sub": "4", "email": BOB, "email_verified": false, "hd": "example.com" }), false),
        (verified("5", "bob@notgmail.com"), false),
    ] {
        assert_eq!(outcome(&site, &mock, claims.clone()), Some(is_trusted), "{claims}");
    }
    let request = mock.set_out(&mut site.logged_in(ADA), "start", "");
    assert_eq!((&*request["prompt"], request.get("max_age")), ("select_account", None));
}

fn microsoft(tenant: &str, issuer: &str) -> (Site, Mock) {
    let mock = Mock::start("microsoft");
    let issuer = format!("{}/{issuer}/v2.0", mock.url);
    mock.set(|state| {
        (state.published[0]["issuer"], state.description) =
            (json!(issuer), json!({ "issuer": issuer }))
    });
    (Site::with(&mock.settings(&[("PROVIDER_MICROSOFT_TENANT", tenant)])), mock)
}

fn member(mock: &Mock, tenant: &str, email: &str, owns_domain: Value) -> Value {
    let issuer = format!("{}/{tenant}/v2.0", mock.url);
    json!({ "iss": issuer, "tid": tenant, "oid": email, "sub": rand::random::<u64>().to_string(), "email": email, "xms_edov": owns_domain })
}

#[test]
fn microsoft_is_trusted_where_the_tenant_owns_the_domain_and_an_identity_is_its_tid_and_oid() {
    let (site, mock) = microsoft("", "{tenantid}");
    for (tenant, email, owns_domain, is_in) in [
        (CONTOSO, ADA, json!(true), true),
        (CONTOSO, BOB, json!("1"), true),
        (CONTOSO, ADA, json!(null), true),
        (OTHER, ADA, json!(null), false),
        (OTHER, ADA, json!(false), false),
        (OTHER, ADA, json!("0"), false),
        (CONSUMERS, ADA, json!(null), false),
    ] {
        assert_eq!(
            outcome(&site, &mock, member(&mock, tenant, email, owns_domain)),
            Some(is_in),
            "{tenant} {email}"
        );
    }
    let request = mock.set_out(&mut site.logged_in(ADA), "start", "");
    assert_eq!([&request["scope"], &request["prompt"]], ["openid email profile", "login"]);
    assert_eq!(
        mock.set(|state| state.requests[0].clone()),
        "/common/v2.0/.well-known/openid-configuration"
    );

    for (name, value) in [("tid", json!(OTHER)), ("tid", json!(null)), ("oid", json!(null))] {
        let mut claims = member(&mock, CONTOSO, ADA, json!(true));
        claims[name] = value;
        assert_eq!(outcome(&site, &mock, claims), None, "{name}");
    }
    assert_eq!(outcome(&site, &mock, member(&mock, "{tenantid}", ADA, json!(true))), None);
}

#[test]
fn a_microsoft_tenant_and_a_key_each_serve_only_their_own() {
    for (tenant, issuer, ours, foreign) in [
        (CONTOSO, CONTOSO, CONTOSO, OTHER),
        ("Contoso.example", CONTOSO, CONTOSO, OTHER),
        ("consumers", CONSUMERS, CONSUMERS, CONTOSO),
        ("organizations", "{tenantid}", CONTOSO, CONSUMERS),
    ] {
        let (site, mock) = microsoft(tenant, issuer);
        let outcomes =
            [ours, foreign].map(|id| outcome(&site, &mock, member(&mock, id, ADA, json!(true))));
        assert_eq!(outcomes, [Some(true), None], "{tenant}");
    }
    let (site, mock) = microsoft("common", "{tenantid}");
    mock.set(|state| {
        state.published[0]["issuer"] = json!(format!("{}/{CONSUMERS}/v2.0", mock.url))
    });
    let outcomes =
        [CONSUMERS, CONTOSO].map(|id| outcome(&site, &mock, member(&mock, id, ADA, json!(true))));
    assert_eq!(outcomes, [Some(true), None]);
}

#[test]
fn github_is_trusted_for_the_primary_address_if_it_is_verified() {
    let mock = Mock::start("github");
    let site = Site::with(&mock.settings(&[]));
    let entry = |email: &str, primary: bool, verified: bool| json!({ "email": email, "primary": primary, "verified": verified });
    let user = |id: u64| json!({ "id": id, "login": "ada", "email": BOB });
    mock.set(|state| state.emails = vec![entry(BOB, false, true), entry(ADA, true, false)]);
    assert_eq!(outcome(&site, &mock, user(1)), Some(false));
    mock.set(|state| {
        state.emails = [vec![entry(BOB, false, true); 130], vec![entry(ADA, true, true)]].concat()
    });
    assert_eq!(arrive(&site, &mock, user(1)).0.user().as_deref(), Some(ADA));
    mock.set(|state| state.broken = Some(("/emails", 403, String::new())));
    assert_eq!([1, 2].map(|id| outcome(&site, &mock, user(id))), [Some(true), Some(false)]);
    assert_eq!(outcome(&site, &mock, json!({ "login": "ada" })), None);

    for (issuer, wrong_code, is_in) in
        [("/login/oauth", "", true), ("/other", "", false), ("/login/oauth", "0", false)]
    {
        let mut browser = site.browser();
        let request = mock.set_out(&mut browser, "start", "");
        assert_eq!((&*request["scope"], request.get("nonce")), ("user:email", None));
        let callback =
            mock.grant(&request, user(1)).replace("code=", &format!("code={wrong_code}"));
        browser.get(&format!("{callback}&iss={}{issuer}", mock.url));
        assert_eq!(browser.user().is_some(), is_in);
    }
}
