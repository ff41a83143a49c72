use postern::testing::*;
use tungstenite::client::IntoClientRequest;

use crate::application::{ProtectedShop, Site};

fn from_another_site(browser: Browser) -> Browser {
    browser
        .with_header("origin", "https://other.example")
        .with_header("sec-fetch-site", "cross-site")
}

fn header_names(page: &Page) -> Vec<&str> {
    let mut names: Vec<_> = page.headers.keys().map(|name| name.as_str()).collect();
    names.sort();
    names
}

#[test]
fn the_applications_routes_get_the_visitor_and_no_header_of_posterns() {
    let site = Site::start();
    for (mut browser, who) in [(site.browser(), "nobody"), (site.logged_in(ADA), ADA)] {
        let page = browser.send("POST", "/who", vec![b'x'; 100_000]);
        assert_eq!(page.body, who);
        assert_eq!(header_names(&page), ["content-length", "content-type", "date"]);
    }
    assert_eq!(
        header_names(&site.browser().get("/welcome")),
        ["content-type", "date", "transfer-encoding"]
    );
    assert_eq!(site.logged_in(ADA).get("/welcome").header("cache-control"), "no-store");
}

#[test]
fn a_post_from_another_site_reaches_the_application_but_is_not_logged_in() {
    let site = Site::start();
    let mut ada = from_another_site(site.logged_in(ADA));
    assert_eq!(ada.send("GET", "/who", "").body, ADA);
    assert_eq!(ada.send("POST", "/who", "").body, "nobody");
    assert_eq!(ada.clone().with_header("accept", "*/*").submit("my-address", &[]).status, 401);
}

#[test]
fn posterns_own_routes_keep_their_rules() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    assert_eq!(from_another_site(ada.clone()).submit("log-out", &[]).status, 403);
    assert_eq!(ada.send("POST", "/api/log-out", vec![b'x'; 100_000]).status, 413);
    let page = ada.get(SETTINGS).lands_on(SETTINGS);
    let headers =
        ["x-frame-options", "cache-control", "referrer-policy", "content-security-policy"];
    assert_eq!(headers.map(|name| page.header(name)), ["DENY", "no-store", "same-origin", ""]);
}

#[test]
fn a_guarded_handler_sends_a_browser_to_log_in_and_a_program_away() {
    let site = Site::start();
    site.browser().get("/guarded").lands_on(LOG_IN).toasts(MUST_LOG_IN);
    assert_eq!(site.browser().with_header("accept", "*/*").get("/guarded").status, 401);
}

#[test]
fn protection_holds_for_every_route_but_those_that_are_exempt() {
    let site = TestSite::<ProtectedShop>::start();
    let mut ada = from_another_site(site.logged_in(ADA));
    assert_eq!(ada.send("POST", "/who", "").status, 403);
    assert!(ada.get("/welcome").header("content-security-policy").contains("'nonce-"));
    let hook = ada.send("POST", "/hooks/payments", "");
    assert_eq!((hook.body.as_str(), hook.header("content-security-policy")), ("nobody", ""));
}

#[test]
fn a_socket_carries_messages_until_its_log_in_ends() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    let mut request =
        format!("{}/socket", site.url.replace("http", "ws")).into_client_request().unwrap();
    let cookie = ada.cookie("login").unwrap().stripped().to_string();
    request.headers_mut().insert("cookie", cookie.parse().unwrap());
    let (mut socket, _) = tungstenite::connect(request).unwrap();
    let long = "pear ".repeat(20_000);
    socket.send(long.as_str().into()).unwrap();
    assert_eq!(socket.read().unwrap().into_text().unwrap(), long);

    ada.submit("log-out", &[]);
    let ended = std::thread::spawn(move || socket.read().is_err());
    wait_until("the socket is closed", || ended.is_finished());
    assert!(ended.join().unwrap());
}

#[test]
fn the_applications_layers_may_compress_or_refuse() {
    let site = Site::start();
    let mut browser = site.browser().with_header("accept-encoding", "gzip");
    let answer = browser.submit("register", &[("email", ADA)]);
    assert_eq!((answer.status, answer.header("location")), (303, "/users/check-email"));
    assert_eq!(answer.header("content-encoding"), "");
    let answer = site.browser().with_header("x-throttle", "1").submit("log-out", &[]);
    assert_eq!((answer.status, answer.body.as_str()), (429, "Slow down"));
}

#[test]
fn a_task_of_the_applications_never_finds_a_visit() {
    let site = Site::start();
    let ada = site.logged_in(ADA);
    at_once(vec![(ada, "/nested"), (site.browser(), "/elsewhere")], |(mut browser, path)| {
        (0..50).for_each(|_| assert_ne!(browser.get(path).body, "true"));
    });
}

#[test]
fn an_answer_with_a_cookie_or_a_toast_is_kept_from_caches() {
    let site = Site::start();
    let mut stranger = site.browser();
    assert_eq!(stranger.send("GET", "/guarded", "").header("cache-control"), "no-store");
    assert_eq!(stranger.get("/welcome").toasts(MUST_LOG_IN).header("cache-control"), "no-store");
    assert_eq!(stranger.get("/welcome").header("cache-control"), "");
    let site = TestSite::<ProtectedShop>::start();
    assert_eq!(site.logged_in(ADA).get("/robots.txt").header("cache-control"), "no-cache");
}

#[test]
fn an_account_page_that_the_fallback_renders_cannot_be_framed() {
    assert_eq!(Site::start().browser().get("/users/log-in/").header("x-frame-options"), "DENY");
}

#[test]
fn without_the_database_only_what_needs_the_visitor_fails() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    site.run(site.accounts.db.close());
    assert_eq!(ada.get("/robots.txt").body, "Welcome");
    assert_eq!(["/guarded", "/mine"].map(|path| ada.get(path).status), [503, 503]);
    assert!(ada.cookie("login").is_some());
}
