use crate::guards::{call, endpoints};
use crate::support::*;

fn nasty() -> Vec<String> {
    let short = [
        "",
        " ",
        "\0",
        "a\0b@example.com",
        "a@example.com\r\nBcc: b@example.com",
        "\u{202e}\u{1b}[2J",
        "' OR 1=1 --",
        "-1",
        "99999999999999999999",
        "{}",
        "\u{1f4a9}@\u{1f4a9}",
    ];
    short.into_iter().map(str::to_owned).chain(["x".repeat(15_000), "A".repeat(43)]).collect()
}

#[test]
fn no_value_gets_a_5xx_from_any_server_function() {
    for mode in [MODES[0], MODES[2]] {
        let site = Site::with(mode);
        let mut user = site.logged_in(ADA);
        for endpoint in endpoints() {
            for value in nasty() {
                // Some of these make a fine password, and saving one ends the log-in that a copy holds.
                if user.user().is_none() {
                    user = site.logged_in(ADA);
                }
                let is_public = app::request::PUBLIC_ENDPOINTS.contains(&endpoint);
                let browser = if is_public { site.browser() } else { user.clone() };
                let page = call(&browser, endpoint, &value);
                assert!(
                    page.status < 500 && page.status != 401,
                    "{endpoint} with {value:.40?}: {page:?}"
                );
            }
        }
    }
}

#[test]
fn a_malformed_form_gets_a_message() {
    let site = Site::start();
    for body in [
        &b""[..],
        b"email",
        b"email[a][b]=c",
        b"email=a&email=b",
        b"email=%ff%fe",
        b"\xff\xfe",
        b"%",
        b"[[[[[[[=1",
        b"{\"email\":1}",
    ] {
        let mut browser = site.browser();
        browser.get("/users/register");
        let answer = browser.send("POST", "/api/register", body);
        assert_eq!(
            (answer.status, answer.header("location")),
            (303, "/users/register"),
            "{body:?}"
        );
        let page = browser.get("/users/register");
        assert!(!page.toast().is_empty() || page.body.contains("aria-invalid"), "{body:?}");
    }
}

#[test]
fn no_path_or_cookie_gets_a_5xx() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    let long = "x".repeat(5000);
    for base in
        ["", LOG_IN, "/users/settings/confirm-email", "/users/undo-email-change", "/api", "/pkg"]
    {
        for tail in [
            "%00",
            "%ff",
            "%",
            "%2f%2f",
            "%0d%0a",
            "..%2f..%2fetc",
            "/",
            "a/b",
            "?%ff=%00",
            "%E2%82%AC",
            ":token",
            &long,
        ] {
            let page = browser.get(&format!("{base}/{tail}"));
            assert!(page.status < 500, "{base}/{tail:.20}: {}", page.status);
        }
    }
    let name = server::NAME;
    for cookie in [
        "=".to_owned(),
        ";;;".to_owned(),
        format!("{name}_session=%ff; {name}_login=\"; {name}_browser=~"),
        format!("{name}_session={}", "A".repeat(22)),
    ] {
        site.browser().with_header("cookie", &cookie).get(LOG_IN).lands_on(LOG_IN);
    }
}

#[test]
fn a_body_over_64_kib_gets_413() {
    let site = Site::start();
    let post = |length: usize| {
        site.browser().send("POST", "/api/register", format!("email={}", "x".repeat(length - 6)))
    };
    assert_eq!(post(64 * 1024).status, 303);
    assert_eq!(post(64 * 1024 + 1).says("64 KiB").status, 413);
    assert_eq!(post(4_000_000).status, 413);
}
