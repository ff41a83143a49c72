//! The parsers, by example and by seeded property tests.

use accounts::EmailAddress;
use accounts::rules::{check_email, check_password};
use app::request::LocalPath;
use rand::prelude::*;

use crate::support::address;

fn samples(pieces: &'static [&'static str], seed: u64) -> impl Iterator<Item = String> {
    let mut rng = StdRng::seed_from_u64(seed);
    (0..20_000).map(move |_| {
        (0..rng.random_range(1..7)).map(|_| *pieces.choose(&mut rng).unwrap()).collect()
    })
}

#[test]
fn spellings_of_one_address_share_a_key() {
    for (a, b) in [
        ("Ada@Example.COM", "\u{feff} ada@example.com\u{a0}\u{200b}\r\n"),
        ("jos\u{e9}@example.com", "JOSE\u{301}@example.com"),
        ("a@b\u{fc}cher.example", "a@XN--BCHER-KVA.example"),
        ("\u{39f}\u{394}\u{39f}\u{3a3}@example.com", "\u{3bf}\u{3b4}\u{3bf}\u{3c3}@example.com"),
    ] {
        assert_eq!(address(a).key(), address(b).key());
    }
    for (a, b) in
        [("a+x@example.com", "a@example.com"), ("m\u{131}ke@example.com", "mike@example.com")]
    {
        assert_ne!(address(a).key(), address(b).key());
    }
    assert_eq!(address(&format!("{}@example.com", "a".repeat(148))).as_str().len(), 160);
}

#[test]
fn anything_but_one_mailbox_is_refused_with_its_reason() {
    for (typed, reason) in [
        ("a@example.com, b@example.com", "one address"),
        ("Ada <ada@example.com>", "without a name"),
        ("a\nb@example.com", "control"),
        ("a\u{202e}b@example.com", "invisible"),
        ("a,b@example.com", "commas"),
        ("=?utf-8?q?b=40x?=@example.com", "punctuation"),
        ("a..b@example.com", "dot"),
        ("a@example.com.", "dot"),
        ("a@exa/mple.com", "no domain can have"),
        ("a@-example.com", "domain that is not valid"),
        ("@example.com", "@ sign"),
    ] {
        let error = EmailAddress::parse(typed).unwrap_err().to_string();
        assert!(error.contains(reason), "{typed:?}: {error}");
    }
}

#[test]
fn an_accepted_address_is_stable_and_safe_in_a_header() {
    const PIECES: &[&str] = &[
        "a",
        "Z",
        "@",
        "@b.c",
        "@\u{fc}.de",
        ".",
        "+",
        " ",
        "\r\n",
        "\0",
        ",",
        "<",
        "\"",
        "e\u{301}",
        "\u{130}",
        "\u{3a3}",
        "\u{ff20}",
        "\u{3002}",
        "\u{37e}",
        "\u{200d}",
    ];
    let mut accepted = 0;
    for typed in samples(PIECES, 1) {
        let Ok(email) = EmailAddress::parse(&typed) else { continue };
        accepted += 1;
        assert_eq!(check_email(&typed), Ok(()), "the browser would refuse {typed:?}");
        for spelling in
            [email.as_str(), email.key(), &format!(" {typed}\t"), &typed.to_ascii_uppercase()]
        {
            assert_eq!(address(spelling).key(), email.key(), "{typed:?}");
        }
        assert_eq!(email.key().matches('@').count(), 1);
        assert!(
            !email
                .as_str()
                .contains(|c: char| c.is_control() || c.is_whitespace() || ",;<>\"".contains(c)),
            "{typed:?}"
        );
    }
    assert!(accepted > 200, "{accepted}");
}

#[test]
fn an_accepted_redirect_resolves_to_this_site_as_a_browser_reads_it() {
    const PIECES: &[&str] = &[
        "/",
        "/",
        "/",
        "\\",
        ".",
        "..",
        "%2e",
        "%2F",
        "\t",
        "\n",
        " ",
        "evil.example",
        "@",
        ":",
        "https:",
        "?",
        "#",
        "a",
        "\u{ff0f}",
    ];
    let base = url::Url::parse("https://example.com/users/log-in").unwrap();
    let mut accepted = 0;
    for path in samples(PIECES, 2).filter_map(|text| LocalPath::parse(&text)) {
        accepted += 1;
        let resolved = base.join(path.as_str()).unwrap();
        assert!(
            resolved.origin() == base.origin() && !resolved.path().starts_with("//"),
            "{path:?}"
        );
        assert!(axum::http::HeaderValue::from_str(path.as_str()).is_ok());
    }
    assert!(accepted > 200, "{accepted}");
}

#[test]
fn a_long_phrase_may_mention_a_short_mailbox_name() {
    let check = |password| check_password(password, "anna@example.com", "Lantern", |_| false);
    assert_eq!(check("savanna thunder pickle"), Ok(()));
    assert!(check("Anna19840101").is_err() && check("xx anna@example.com yy zz").is_err());
}
