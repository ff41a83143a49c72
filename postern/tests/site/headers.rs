use crate::support::*;

fn https() -> Site {
    Site::with(&[
        ("BASE_URL", "https://example.com"),
        ("LOGIN_MODE", "password"),
        ("SMTP_URL", "none"),
    ])
}

#[test]
fn every_kind_of_response_carries_the_protective_headers() {
    let site = https();
    for (method, path) in [
        ("GET", "/"),
        ("GET", LOG_IN),
        ("GET", SETTINGS),
        ("GET", "/nowhere"),
        ("GET", "/api/session"),
        ("GET", "/favicon.svg"),
        ("POST", "/api/log-out"),
        ("POST", "/"),
    ] {
        let page =
            site.browser().with_header("origin", "https://example.com").send(method, path, "");
        for directive in
            ["frame-ancestors 'none'", "object-src 'none'", "base-uri 'none'", "form-action 'self'"]
        {
            assert!(
                page.header("content-security-policy").contains(directive),
                "{path}: {directive}"
            );
        }
        // The home page is the application's, and may have `style` attributes.
        let allowed = if path == "/" { "style-src-attr 'unsafe-inline'" } else { ";" };
        assert!(
            !page.header("content-security-policy").replace(allowed, "").contains("unsafe-inline")
        );
        assert_eq!(
            (page.header("x-content-type-options"), page.header("referrer-policy")),
            ("nosniff", "same-origin"),
            "{path}"
        );
        assert_eq!(page.header("strict-transport-security"), "max-age=31536000; includeSubDomains");
        assert_eq!(page.header("cache-control") == "no-store", path != "/favicon.svg", "{path}");
        assert_eq!(
            (page.header("access-control-allow-origin"), page.header("x-request-id").len()),
            ("", 16)
        );
    }
    assert_eq!(site.browser().get("/api/session").header("content-type"), "application/json");
}

#[test]
fn scripts_run_by_a_nonce_that_is_new_each_time() {
    let site = Site::start();
    let nonce = || {
        let page = site.browser().get(LOG_IN);
        let nonce = page
            .header("content-security-policy")
            .split("'nonce-")
            .nth(1)
            .unwrap()
            .split('\'')
            .next()
            .unwrap()
            .to_owned();
        let scripts = page.all_between("<script", ">");
        assert!(!scripts.is_empty() && scripts.iter().all(|script| script.contains(&nonce)));
        nonce
    };
    assert_ne!(nonce(), nonce());
}

#[test]
fn cookies_are_http_only_and_lax_and_under_https_secure_and_host_bound() {
    for (site, secure) in [(Site::with(NO_MAIL), false), (https(), true)] {
        let mut browser = site.browser();
        let pages = [
            browser.submit("register", &[("email", ADA), ("password", PASSWORD)]),
            browser.get("/"),
            browser.submit("log-out", &[]),
        ];
        let headers: Vec<_> =
            pages.iter().flat_map(|page| page.headers.get_all("set-cookie")).collect();
        assert_eq!(headers.len(), 6);
        for header in headers {
            let cookie = cookie::Cookie::parse(header.to_str().unwrap()).unwrap();
            assert_eq!(
                (cookie.http_only(), cookie.same_site(), cookie.path()),
                (Some(true), Some(cookie::SameSite::Lax), Some("/")),
                "{cookie}"
            );
            assert_eq!(
                (cookie.secure() == Some(true), cookie.name().starts_with("__Host-")),
                (secure, secure),
                "{cookie}"
            );
            assert!(
                cookie.value().is_empty()
                    || pages.iter().all(|page| !page.body.contains(cookie.value()))
            );
        }
        assert_eq!(pages[0].header("strict-transport-security").is_empty(), !secure);
    }
}

#[test]
fn a_cross_site_post_is_refused() {
    let site = https();
    let mut ada = site.logged_in(ADA);
    let post = |browser: &Browser, fetch_site: &str, origin: &str| {
        browser
            .clone()
            .with_header("host", "example.com")
            .with_header("sec-fetch-site", fetch_site)
            .with_header("origin", origin)
            .submit("log-out", &[])
            .status
    };
    for (fetch_site, origin) in [
        ("cross-site", "https://evil.example"),
        ("cross-site", ""),
        ("same-site", "https://blog.example.com"),
        ("", "https://example.com.evil.example"),
        ("", "http://example.com"),
        ("", "null"),
    ] {
        assert_eq!(post(&ada, fetch_site, origin), 403, "{fetch_site} {origin}");
    }
    assert!(ada.user().is_some());
    for (fetch_site, origin) in [
        ("same-origin", "https://example.com"),
        ("same-origin", "null"),
        ("", "https://example.com"),
        ("", ""),
    ] {
        assert_eq!(post(&site.browser(), fetch_site, origin), 303, "{fetch_site} {origin}");
    }
}

#[test]
fn an_unknown_page_is_a_real_404_that_leaves_the_toast_for_the_next() {
    let site = Site::start();
    let mut browser = site.browser();
    browser.submit("log-out", &[]);
    let page = browser.get("/nowhere").says("Page not found");
    assert_eq!(
        (page.status, page.all_between("<title>", "<")[0]),
        (404, "Page not found · Lantern")
    );
    browser.get("/").toasts("Logged out successfully.");
}

#[test]
fn a_fault_shows_a_real_500_page_without_its_cause() {
    let site = Site::start();
    site.execute("DROP TABLE login_requests");
    for page in [
        site.browser().get("/users/check-email"),
        site.browser().post("register", &[("email", ADA)]),
    ] {
        assert_eq!(page.says("Something went wrong").omits("login_requests").status, 500);
    }
}

#[test]
fn without_a_bundle_pages_ask_for_no_missing_file() {
    let site = Site::start();
    let page = site.browser().get(LOG_IN);
    let files = page.all_between("href=\"/pkg/", "\"");
    assert_eq!(files.len(), 2);
    for file in files {
        let file =
            site.browser().with_header("accept-encoding", "gzip, br").get(&format!("/pkg/{file}"));
        assert_eq!((file.status, file.header("content-encoding")), (200, "br"));
        assert!(file.header("cache-control").contains("immutable"));
    }
}

#[test]
fn a_title_stays_text_whatever_it_holds() {
    use rand::prelude::*;

    const END: &str = "</title><meta name=\"color-scheme\"";
    let mut rng = StdRng::seed_from_u64(12);
    for _ in 0..2000 {
        let pieces = ["<title>", "</title>", END, "<script>", "&", "&amp;", "é", " ", "<!--"];
        let title: String =
            (0..rng.random_range(0..6)).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        let page =
            |title: &str| format!("<head><title>{title}{END}></head><svg><title>A</title></svg>");
        let safe = app::shell::escape_title_in(&page(&title)).unwrap_or(page(&title));
        assert_eq!(safe, page(&title.replace('&', "&amp;").replace('<', "&lt;")));
    }
    let page = Site::with(&[("APP_NAME", "</title><b>R&D")]).browser().get(LOG_IN);
    assert_eq!(page.all_between("<title>", "</title>"), ["Log in · &lt;/title>&lt;b>R&amp;D"]);
}
