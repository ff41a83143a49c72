use std::collections::HashMap;

use accounts::rules::Mode;
use server::settings::{NEEDED_TO_SERVE, Settings, catalogue, near_misses, read_dot_env};

use crate::support::*;

const PRODUCTION: [(&str, &str); 4] = [
    ("BASE_URL", "https://example.com"),
    ("SECRET_KEY", "0123456789abcdef0123456789abcdef"),
    ("SMTP_URL", "smtps://user:hunter2@mail.example.com"),
    ("MAIL_FROM", "Shop, Inc. <hello@example.com>"),
];

fn read(
    base: &[(&str, &str)],
    changes: &[(&str, &str)],
    development: bool,
) -> Result<Settings, Vec<String>> {
    let given: HashMap<_, _> = base
        .iter()
        .chain(changes)
        .map(|(name, value)| (name.to_string(), value.to_string()))
        .collect();
    Settings::read(&given, development, NEEDED_TO_SERVE).map_err(|bad| bad.0)
}

fn named_in(result: Result<Settings, Vec<String>>) -> Vec<String> {
    result
        .err()
        .unwrap_or_default()
        .iter()
        .map(|fault| fault.split(':').next().unwrap().to_owned())
        .collect()
}

#[test]
fn production_lists_all_that_is_missing() {
    assert_eq!(named_in(read(&[], &[], false)), NEEDED_TO_SERVE);
    assert!(read(&PRODUCTION, &[], false).is_ok());
}

#[test]
fn every_setting_refuses_a_bad_value_by_name_without_repeating_it() {
    for setting in catalogue() {
        let faults =
            read(&PRODUCTION, &[(setting.name, "hunter2\u{7}?")], false).err().unwrap_or_default();
        let faults: Vec<_> = faults.iter().filter(|fault| !fault.contains("is ignored")).collect();
        assert!(
            faults.len() == 1
                && faults[0].starts_with(setting.name)
                && faults[0].contains("expected"),
            "{}: {faults:?}",
            setting.name
        );
        assert!(!faults[0].contains("hunter2"));
    }
}

#[test]
fn mail_url_takes_what_smtp_url_does_and_comes_before_it() {
    let with = |url: &str| read(&PRODUCTION, &[("SMTP_URL", ""), ("MAIL_URL", url)], false);
    assert!(with("smtps://user:pass@mail.example.com").unwrap().smtp.is_some());
    assert_eq!(named_in(with("None")), ["LOGIN_MODE"]);
    for (url, expected) in [
        ("smtp://mail.example.com", "unencrypted"),
        ("sendgrid://hunter2", "expected resend://KEY"),
        ("resend://", "expected resend://KEY"),
        ("mailgun://hunter2", "KEY@DOMAIN"),
        ("mailgun://hunter2@a.example?region=asia", "region=eu"),
        ("ses://hunter2@eu-west-1", "KEY_ID:SECRET@REGION"),
        ("ses://A:hunter2@email.eu-west-1.amazonaws.com", "such as eu-west-1"),
        ("postmark://hunter2?endpoint=http://example.com", "https"),
    ] {
        let fault = with(url).err().unwrap().concat();
        assert!(
            fault.starts_with("MAIL_URL: ")
                && fault.contains(expected)
                && !fault.contains("hunter2"),
            "{fault}"
        );
    }
    let both = read(&PRODUCTION, &[("MAIL_URL", "\"resend://re_1\"")], false).unwrap();
    assert!(both.smtp.is_none() && both.mail_service.is_some());
    assert_eq!(both.warnings, ["SMTP_URL is ignored, because MAIL_URL is set"]);
}

#[test]
fn half_of_a_pair_of_settings_is_refused_and_so_are_test_keys_in_production() {
    let (site_key, secret) = ("TURNSTILE_SITE_KEY", "TURNSTILE_SECRET");
    let for_tests =
        [(site_key, "1x00000000000000000000AA"), (secret, "1x0000000000000000000000000000000AA")];
    assert_eq!(named_in(read(&PRODUCTION, &for_tests, false)), [site_key, secret]);
    assert!(read(&[("SECRET_KEY", PRODUCTION[1].1)], &for_tests, true).is_ok());
    for (given, named) in [
        (&[(site_key, "0x4A")][..], secret),
        (&[(secret, "0x4A")], site_key),
        (&[(site_key, "0x4A"), (secret, "0x4A")], site_key),
        (&[("TERMS_VERSION", "2")], "TERMS_URL"),
    ] {
        assert_eq!(named_in(read(&PRODUCTION, given, false)), [named]);
    }
}

#[test]
fn settings_that_would_be_unsafe_are_refused() {
    for (name, value) in [
        ("BASE_URL", "https://example.com/app"),
        ("BASE_URL", "example.com"),
        ("SMTP_URL", "smtp://mail.example.com"),
        ("SMTP_URL", "smtp://mail.example.com?tls=requierd"),
        ("SMTP_URL", "smtp://mail.example.com?tls=opportunistic"),
        ("SMTP_URL", "smtp://localhost?tsl=required"),
        ("DATABASE_URL", "sqlite::memory:"),
        ("DATABASE_URL", "mysql://localhost/db"),
        ("LINK_LIFETIME", "0s"),
        ("LINK_LIFETIME", "10"),
        ("SMTP_URL", "resend://re_hunter2"),
        ("ASK_NAME", "on"),
        ("TERMS_URL", "javascript:alert(1)"),
        ("TERMS_URL", "//example.com/terms"),
        ("PRIVACY_URL", "example.com/privacy"),
        ("TURNSTILE_ENDPOINT", "http://example.com"),
    ] {
        assert_eq!(named_in(read(&PRODUCTION, &[(name, value)], false)), [name], "{value}");
    }
    assert_eq!(named_in(read(&PRODUCTION, &[("SMTP_URL", "none")], false)), ["LOGIN_MODE"]);
    assert_eq!(
        named_in(read(&PRODUCTION, &[("LEPTOS_SITE_ADDR", "0.0.0.0:3000")], true)),
        ["LEPTOS_SITE_ADDR", "BASE_URL"]
    );
    for url in [
        "smtp://127.0.0.1:2525",
        "smtp://[::1]",
        "smtp://mail.example.com?tls=none",
        "smtp://u:p%40@mail.example.com:587?tls=required",
    ] {
        assert!(read(&PRODUCTION, &[("SMTP_URL", url)], false).is_ok(), "{url}");
    }
}

#[test]
fn values_are_read_as_people_write_them() {
    let changes = [
        ("LOGIN_MODE", " Link_Only "),
        ("RATE_LIMITS", "OFF"),
        ("LINK_LIFETIME", "１H ٣٠M"),
        ("SESSION_LIFETIME", "2 weeks"),
        ("TRUSTED_PROXIES", "[::1],10.0.0.0/8 127.0.0.1"),
    ];
    let settings = read(&PRODUCTION, &changes, false).unwrap();
    let config = &settings.accounts;
    assert_eq!(
        (config.mode, config.rate_limits, config.link_lifetime, config.session_lifetime),
        (Mode::LinkOnly, false, 90 * MINUTE, 14 * DAY)
    );
    assert_eq!(settings.trusted_proxies.len(), 3);
}

#[test]
fn dot_env_is_read_however_it_was_saved() {
    let text = "# comment\n\nexport APP_NAME = Caf\u{e9} Shop # the name\nSECRET_KEY='a$b #c'\nMAIL_FROM=\"Shop\" <a@example.com>\nSMTP_URL=\"none\"\nBASE_URL= # to do\nLOGIN_MODE=“link”\n";
    let expected = [
        ("APP_NAME", "Caf\u{e9} Shop"),
        ("SECRET_KEY", "a$b #c"),
        ("MAIL_FROM", "\"Shop\" <a@example.com>"),
        ("SMTP_URL", "none"),
        ("BASE_URL", ""),
        ("LOGIN_MODE", "link"),
    ];
    let expected: HashMap<_, _> =
        expected.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let file = tempfile::NamedTempFile::new().unwrap();
    let read =
        |bytes: Vec<u8>| std::fs::write(&file, bytes).map(|()| read_dot_env(file.path())).unwrap();
    for bytes in [
        text.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
    ] {
        assert_eq!(read(bytes).unwrap(), expected);
    }
    assert!(
        read(b"A=1\nAPP_NAME=Caf\xe9".into()).unwrap_err().0[0].contains("line 2 is not UTF-8")
    );
    let key = read(b"KEY=\"--\nYQ==\n--\"\nA=1".into()).unwrap();
    assert_eq!([&key["KEY"], &key["A"]], ["--\nYQ==\n--", "1"]);
    assert!(read(b"A=\"1\nB=\"2\"".into()).unwrap_err().0[0].contains("line 1 has a quote"));
    assert!(read(b"oops".into()).unwrap_err().0[0].contains("line 1 is not NAME=value"));
}

#[test]
fn port_is_followed_only_in_production_and_when_no_address_is_given() {
    let address = |changes: &[(&str, &str)], development| {
        let base = if development { &PRODUCTION[1..] } else { &PRODUCTION };
        read(base, changes, development).unwrap().site_addr.to_string()
    };
    assert_eq!(address(&[("PORT", "8080")], false), "0.0.0.0:8080");
    assert_eq!(address(&[("PORT", "8080")], true), "127.0.0.1:3000");
    assert_eq!(
        address(&[("PORT", "tcp://a:1"), ("LEPTOS_SITE_ADDR", "127.0.0.1:9")], false),
        "127.0.0.1:9"
    );
}

#[test]
fn a_name_that_is_nearly_a_setting_is_pointed_out() {
    let prefixed = format!("{}_BASE_URL", server::NAME.to_uppercase());
    for (name, meant) in [
        ("DATABSE_URL", "DATABASE_URL"),
        ("DATABASE_URI", "DATABASE_URL"),
        ("database_url", "DATABASE_URL"),
        ("DB_URL", "DATABASE_URL"),
        ("SECRET_KEY_BASE", "SECRET_KEY"),
        ("SMTP_URL_FLIE", "SMTP_URL_FILE"),
        ("TRUSTED_PROXY", "TRUSTED_PROXIES"),
        ("RATE_LIMIT", "RATE_LIMITS"),
        (&prefixed, "BASE_URL"),
    ] {
        let warnings = near_misses([name]);
        assert!(
            warnings.len() == 1 && warnings[0].ends_with(&format!(" {meant}?")),
            "{name}: {warnings:?}"
        );
    }
    let settings: Vec<_> = catalogue().iter().map(|setting| setting.name).collect();
    let others = [
        "PATH",
        "HOST",
        "LOGNAME",
        "MAIL",
        "PGPORT",
        "LEPTOS_SITE_ROOT",
        "SECRET_KEY_FILE",
        "PORT_80_TCP",
    ];
    assert_eq!(near_misses(settings.into_iter().chain(others)), [""; 0]);
}

fn postgres(url: &str) -> Result<Box<accounts::db::PostgresUrl>, String> {
    match url.parse()? {
        accounts::db::DatabaseUrl::Postgres(url) => Ok(url),
        accounts::db::DatabaseUrl::Sqlite(_) => unreachable!(),
    }
}

#[test]
fn a_postgres_url_is_read_as_libpq_reads_it() {
    for (url, place, port) in [
        (
            "postgres://me:p%40ss@db.example:6543/shop?sslmode=verify-full&connect_timeout=9",
            "db.example",
            6543,
        ),
        ("postgresql://me@[::1]:6543,other:5432/shop?target_session_attrs=read-write", "::1", 6543),
        ("postgres:///shop?host=one,two&port=1,2&user=me&keepalives=1", "one", 1),
        ("postgres://me@/shop?host=/run/postgresql&port=7", "/run/postgresql", 7),
        ("postgres://me@%2Frun%2Fpostgresql:7/shop", "/run/postgresql", 7),
    ] {
        let url = postgres(url).unwrap();
        let host = url.get_socket().map_or(url.get_host(), |path| path.to_str().unwrap());
        assert_eq!(
            (host, url.get_port(), url.get_username(), url.get_database()),
            (place, port, "me", Some("shop"))
        );
    }
    for (parameter, reason) in [
        ("ssl_mode=verify-full", "\"ssl_mode\" is not known; expected sslmode"),
        ("SSLMode=require", "SSLMode"),
        ("user=me@there&ssl_mode=require", "ssl_mode"),
        ("sslmode=verify_full", "verify_full"),
        ("schema=shop", "\"schema\""),
        ("gssencmode=require", "use sslmode=verify-full"),
        ("require_auth=scram-sha-256", "use sslmode=verify-full"),
        ("channel_binding=required", "disable, prefer or require"),
        ("target_session_attrs=standby", "read-write"),
        ("port=1,2", "one for each host"),
        ("sslmode=verify-full&sslrootcert=missing.pem", "none at \"missing.pem\""),
    ] {
        let fault = postgres(&format!("postgres://me@db.example/shop?{parameter}")).err().unwrap();
        assert!(fault.contains(reason), "{parameter}: {fault}");
    }
}

#[test]
fn no_parameter_weakens_the_tls_that_another_asks_for() {
    for (parameters, mode) in [
        ("sslmode=verify-full&ssl=true", "VerifyFull"),
        ("ssl=true", "Require"),
        ("requiressl=1", "Require"),
        ("sslmode=require&channel_binding=require", "VerifyFull"),
        ("sslrootcert=system&sslmode=require", "VerifyFull"),
    ] {
        let url = postgres(&format!("postgres://db.example/shop?{parameters}")).unwrap();
        assert_eq!(format!("{:?}", url.get_ssl_mode()), mode, "{parameters}");
    }
}

#[test]
fn no_password_in_a_postgres_url_is_repeated_in_a_fault_or_taken_for_the_host() {
    use rand::prelude::*;
    let (mut rng, mut refused) = (StdRng::seed_from_u64(12), 0);
    for _ in 0..3000 {
        let pieces = ["hunter", "hunter", "12", "?", "/", "#", "@", ":", ",", "%", "=", "[", "é"];
        let password: String =
            (0..rng.random_range(1..6)).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        match postgres(&format!("postgres://me:{password}@db.example/shop")) {
            Ok(url) => assert_eq!(url.get_host(), "db.example", "{password}"),
            Err(fault) => {
                refused += 1;
                assert!(!fault.contains("hunter"), "{password}: {fault}");
            }
        }
    }
    assert!(refused > 500, "{refused}");
}
