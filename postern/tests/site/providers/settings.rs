//! What the operator is told.

use accounts::providers::Providers;

use super::mock::State;
use super::*;

fn read(settings: &[(&str, &str)]) -> (Providers, String) {
    let given = settings
        .iter()
        .map(|(name, value)| (format!("PROVIDER_{name}"), value.to_string()))
        .collect();
    let mut faults = Vec::new();
    (Providers::read(&given, &mut faults), faults.join("\n"))
}

#[test]
fn a_provider_is_on_when_its_settings_are_there() {
    let (providers, faults) = read(&[
        ("GOOGLE_CLIENT_ID", " a "),
        ("GOOGLE_CLIENT_SECRET", "b"),
        ("CORNER_SHOP_CLIENT_ID", "a"),
        ("CORNER_SHOP_CLIENT_SECRET", "b"),
        ("CORNER_SHOP_ISSUER", "https://id.example.com/realms/shop"),
        ("CORNER_SHOP_TRUST_EMAIL", "Ｙes"),
        ("GITHUB_CLIENT_ID", ""),
        ("OFF_ISSUER", "https://id.example.com"),
        ("GOOGLE_CLIENTSECRET", "b"),
    ]);
    let names: Vec<_> =
        providers.all().iter().map(|provider| [&provider.name, &provider.label]).collect();
    assert_eq!(
        (names, faults.as_str()),
        (
            vec![
                [&"corner_shop".to_owned(), &"Corner Shop".to_owned()],
                [&"google".to_owned(), &"Google".to_owned()]
            ],
            ""
        )
    );
    assert!(providers.warnings[0].starts_with("\"PROVIDER_GOOGLE_CLIENTSECRET\" is not a setting"));
    assert!(providers.warnings[1].starts_with("\"PROVIDER_OFF_CLIENT_ID\" is not set"));
}

#[test]
fn a_bad_setting_is_named() {
    for (name, value) in [
        ("ACME_CLIENT_SECRET", ""),
        ("ACME_ISSUER", ""),
        ("ACME_ISSUER", "id.example.com"),
        ("ACME_ISSUER", "http://id.example.com"),
        ("ACME_ISSUER", "http://127.0.0.1.example.com"),
        ("ACME_ISSUER", "https://id.example.com/.well-known/openid-configuration"),
        ("ACME_ISSUER", "https://id.example.com/o'neil"),
        ("ACME_TRUST_EMAIL", "perhaps"),
        ("ACME_LABEL", "a\u{202e}b"),
        ("MICROSOFT_TENANT", "../common"),
        ("A'B_CLIENT_ID", "a"),
    ] {
        let good = [
            ("ACME_CLIENT_ID", "a"),
            ("ACME_CLIENT_SECRET", "hidden"),
            ("ACME_ISSUER", "https://id.example.com"),
            ("MICROSOFT_CLIENT_ID", "a"),
            ("MICROSOFT_CLIENT_SECRET", "hidden"),
        ];
        let (_, faults) = read(&[&good[..], &[(name, value)]].concat());
        assert!(
            faults.replace('\\', "").starts_with(&format!("PROVIDER_{name}: ")),
            "{name}={value}: {faults}"
        );
        assert!(!faults.contains("hidden") && !faults.contains('\n'));
    }
}

fn check(name: &'static str, settings: Settings, change: impl FnOnce(&mut State)) -> String {
    let mock = Mock::start(name);
    mock.set(change);
    let site = Site::with(&mock.settings(settings));
    site.run(site.accounts.providers().all()[0].check(&site.accounts.config, site.accounts.now()))
        .join("\n")
}

#[test]
fn the_check_names_each_mistake() {
    assert_eq!([check("acme", &[], |_| {}), check("github", &[], |_| {})], ["", ""]);
    let described =
        |description: Value| check("acme", &[], |state| state.description = description);
    let broken = |end, status, body: &str| {
        check("acme", &[], |state| state.broken = Some((end, status, body.to_owned())))
    };
    for (said, expected) in [
        (
            check("acme", &[("PROVIDER_ACME_CLIENT_SECRET", "wrong")], |_| {}),
            "PROVIDER_ACME_CLIENT_SECRET (invalid_client)",
        ),
        (
            check("github", &[("PROVIDER_GITHUB_CLIENT_ID", "wrong")], |_| {}),
            "(incorrect_client_credentials)",
        ),
        (check("acme", &[], |state| state.published.clear()), "no signing key"),
        (
            described(json!({ "issuer": "https://id.example.com/" })),
            "names the issuer \"https://id.example.com/\"",
        ),
        (described(json!({ "jwks_uri": null })), "missing field `jwks_uri`"),
        (
            described(json!({ "token_endpoint": "http://id.example.com/" })),
            "is not a public https address",
        ),
        (described(json!({ "code_challenge_methods_supported": ["plain"] })), "PKCE"),
        (described(json!({ "id_token_signing_alg_values_supported": ["HS256"] })), "no algorithm"),
        (broken("configuration", 404, ""), "openid-configuration answered with status 404"),
        (broken("/authorize", 400, ""), "register the return address"),
        (
            broken(
                "/token",
                401,
                &json!({ "error": mock::SECRET, "error_description": mock::SECRET }).to_string(),
            ),
            "(an unknown error)",
        ),
    ] {
        assert!(said.contains(expected) && !said.contains("s3cret"), "{said}");
    }
}
