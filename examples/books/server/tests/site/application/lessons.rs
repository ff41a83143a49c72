//! Leptos and Axum work as they do anywhere, behind the site's guards.

use std::io::{Read, Write};
use std::net::TcpStream;

use tungstenite::client::IntoClientRequest;
use tungstenite::{Message, WebSocket};

use crate::support::*;

const MIB: usize = 1024 * 1024;

fn program(browser: &Browser) -> Browser {
    browser.clone().with_header("accept", "application/json")
}

fn cookies(browser: &Browser) -> String {
    browser.cookie("login").map(|cookie| cookie.stripped().to_string()).unwrap_or_default()
}

fn connect(browser: &Browser) -> TcpStream {
    let stream = TcpStream::connect(&browser.url["http://".len()..]).unwrap();
    stream.set_read_timeout(Some(MINUTE / 2)).unwrap();
    stream
}

/// Sends the head of a request, and leaves the rest to the caller.
fn begin(browser: &Browser, request: &str, headers: &str) -> TcpStream {
    let mut stream = connect(browser);
    write!(
        stream,
        "{request} HTTP/1.1\r\nhost: localhost\r\ncookie: {}\r\n{headers}\r\n",
        cookies(browser)
    )
    .unwrap();
    stream
}

fn read_until(stream: &mut TcpStream, words: &str) -> String {
    let (mut text, mut byte) = (Vec::new(), [0]);
    while !text.ends_with(words.as_bytes()) {
        stream
            .read_exact(&mut byte)
            .unwrap_or_else(|_| panic!("no {words} in {}", String::from_utf8_lossy(&text)));
        text.extend(byte);
    }
    String::from_utf8_lossy(&text).into_owned()
}

/// The socket, or the status that refused it.
fn socket(browser: &Browser, path: &str, origin: &str) -> Result<WebSocket<TcpStream>, u16> {
    let mut request =
        format!("{}{path}", browser.url.replace("http", "ws")).into_client_request().unwrap();
    request.headers_mut().insert("cookie", cookies(browser).parse().unwrap());
    request.headers_mut().insert("origin", origin.parse().unwrap());
    match tungstenite::client(request, connect(browser)) {
        Ok((socket, _)) => Ok(socket),
        Err(tungstenite::HandshakeError::Failure(tungstenite::Error::Http(refusal))) => {
            Err(refusal.status().as_u16())
        }
        Err(error) => panic!("{error}"),
    }
}

fn ask(socket: &mut WebSocket<TcpStream>, word: &str) -> String {
    socket.send(Message::binary(format!("\0{word:?}"))).unwrap();
    socket.read().unwrap().into_text().unwrap()[1..].to_owned()
}

/// Fails if the server neither closes the connection nor stops sending.
fn assert_closes(stream: &mut TcpStream) {
    let mut rest = Vec::new();
    stream.take(4000).read_to_end(&mut rest).unwrap();
    assert!(rest.len() < 4000 && !rest.ends_with(b"0\r\n\r\n"));
}

fn upload(browser: &mut Browser, endpoint: &str, size: usize) -> Page {
    let body = format!(
        "--x\r\ncontent-disposition: form-data; name=\"f\"\r\n\r\n{}\r\n--x--\r\n",
        "a".repeat(size)
    );
    browser.headers.push(("content-type", "multipart/form-data; boundary=x".to_owned()));
    let page = browser.send("POST", &format!("/api/{endpoint}"), body);
    browser.headers.pop();
    page
}

#[test]
fn errors_statuses_and_headers_reach_the_caller_intact() {
    let site = Site::start();
    let (mut stranger, user) = (program(&site.browser()), program(&site.logged_in(ADA)));
    let said = |page: Page| (page.status, page.body);
    assert_eq!(
        said(stranger.submit("stock-add", &[("name", "turnip")])),
        (500, "ServerError|A turnip is no fruit".into())
    );
    assert_eq!(said(stranger.submit("stock-buy", &[])), (500, "\"SoldOut\"".into()));
    assert_eq!(said(stranger.submit("wave", &[])), (401, format!("ServerError|{MUST_LOG_IN}")));
    assert_eq!(said(stranger.get("/lessons/fault")), (500, "Our own words".into()));
    let mood = |mut browser: Browser| {
        browser.send("POST", "/api/set-mood", r#"{"mood":"Calm","days":2,"aloud":true}"#)
    };
    assert_eq!(said(mood(stranger)), (401, "\"Shut\"".into()));
    let page = mood(user);
    assert_eq!((page.status, page.header("x-mood")), (201, "noted"));
}

#[test]
fn the_servers_context_reaches_a_function_that_has_no_endpoint() {
    let (path, _) = leptos::server_fn::axum::server_fn_paths()
        .find(|(path, _)| path.contains("motto"))
        .unwrap();
    assert_eq!(program(&Site::start().browser()).send("POST", path, "").body, "\"Read more\"");
}

#[test]
fn a_limit_answers_429_in_any_type_of_error() {
    let site = Site::with(&[("RATE_LIMITS", "on")]);
    let mut ada = program(&site.logged_in(ADA));
    let pages = [(); 3].map(|()| ada.submit("wave", &[]));
    assert_eq!(pages.each_ref().map(|page| page.status), [200, 200, 429]);
    assert!(
        pages[2].body.starts_with("ServerError|Too many attempts")
            && !pages[2].header("retry-after").is_empty()
    );
}

#[test]
fn leptos_sends_a_plain_form_back_to_its_page_but_never_to_another_site() {
    let site = Site::with(&[NO_MAIL, &[("BASE_URL", "https://example.com")]].concat());
    let back_from = |referrer: &str| {
        let page = site.browser().with_header("referer", referrer).send(
            "GET",
            "/api/stock-count?word=a",
            "",
        );
        page.header("location").to_owned()
    };
    let by_host = site.url.replace("http:", "https:");
    for page in ["https://example.com/stock", &format!("{by_host}/stock")] {
        assert!(back_from(page).starts_with(page), "{page}");
    }
    for referrer in [
        // The same host, without TLS.
        &format!("{}/stock", site.url),
        "https://evil.example/",
        "//evil.example",
        &format!("{by_host}@evil.example/"),
        "javascript:alert(1)",
    ] {
        assert_eq!(back_from(referrer), "/", "{referrer}");
    }
}

#[test]
fn only_the_applications_pages_allow_style_attributes() {
    let site = Site::start();
    let policy = |path: &str| site.browser().get(path).header("content-security-policy").to_owned();
    assert!(policy("/stock").contains("; style-src-attr 'unsafe-inline'"));
    assert!(
        policy("/stock").matches("unsafe-inline").count() == 1
            && !policy(LOG_IN).contains("unsafe-inline")
    );
    assert!(policy(LOG_IN).contains("img-src 'self' data: https://covers.example.com;"));
}

#[test]
fn each_route_is_sent_in_its_own_mode() {
    let site = Site::start();
    let page = |path: &str| site.browser().get(path);
    let streamed = page("/lessons/mixed");
    let (document, later) = streamed.body.split_once("</html>").unwrap();
    assert!(document.contains("<title>Mixed") && document.contains("<h1>Loaded first"));
    assert_eq!((document.matches("Waiting").count(), later.matches("<template").count()), (3, 3));
    let (in_order, whole) = (page("/lessons/in-order"), page("/lessons/whole"));
    assert_eq!(
        (in_order.header("transfer-encoding"), whole.header("transfer-encoding")),
        ("chunked", "")
    );
    for page in [in_order, whole] {
        page.says("Paused for 1000Loaded firstPaused for 1100Paused for 1200").omits("Waiting");
    }
    page("/lessons/6").says("Lesson 6");
}

#[test]
fn a_toast_outlasts_a_page_that_redirects() {
    let site = Site::start();
    let mut browser = site.browser();
    browser.submit("log-out", &[]);
    browser.get("/lessons/moved").lands_on("/lessons/1").toasts("Logged out successfully.");
}

#[test]
fn recent_authentication_guards_pages_and_axum_routes_alike() {
    let site = Site::start();
    let mut ada = site.with_password(ADA);
    for path in ["/lessons/fresh", "/lessons/report.txt"] {
        site.advance(21 * MINUTE);
        ada.get(path).toasts(MUST_REAUTHENTICATE);
        ada.log_in(ADA).lands_on(path);
    }
    site.browser().get("/lessons/blocking").lands_on(LOG_IN);
    site.browser().get("/lessons/beside").lands_on(LOG_IN);
    ada.get("/lessons/blocking").lands_on("/lessons/blocking");
}

#[test]
fn a_route_takes_two_mebibytes_unless_it_says_otherwise() {
    let site = Site::start();
    let (mut ada, mut caller) = (site.logged_in(ADA), program(&site.browser()));
    assert_eq!(
        upload(&mut caller, "stock-upload", 2 * MIB - 100).body,
        (2 * MIB - 100).to_string()
    );
    let refused = upload(&mut caller, "stock-upload", 2 * MIB);
    assert!(
        refused.status == 413 && refused.body.starts_with("Request|The form held more than 2 MiB")
    );
    assert_eq!(caller.submit("stock-add", &[("name", &"a".repeat(2 * MIB))]).status, 413);
    assert_eq!(caller.submit("register", &[("email", &"a".repeat(64 * 1024))]).status, 413);

    assert_eq!(upload(&mut ada, "upload-scan", 4 * MIB).header("location"), "/books/scans");
    ada.get("/books/scans").toasts(&format!("Received {} bytes.", 4 * MIB));
    assert_eq!(upload(&mut ada, "upload-scan", 6 * MIB).says("5 MiB").status, 413);
    assert_eq!(upload(&mut site.browser(), "upload-scan", 4 * MIB).header("location"), LOG_IN);

    for (route, limit) in [("size", 2 * MIB), ("size-by-axum", 4 * MIB), ("size-by-allow", 4 * MIB)]
    {
        let statuses = [limit, limit + 1]
            .map(|size| caller.send("POST", &format!("/lessons/{route}"), vec![0; size]).status);
        assert_eq!(statuses, [200, 413], "{route}");
    }
}

#[test]
fn an_upload_streams_and_is_cut_off_though_it_names_no_length() {
    let site = Site::start();
    let headers = "content-type: multipart/form-data; boundary=x\r\ntransfer-encoding: chunked\r\n";
    // Its guard answers before any of the body has come.
    read_until(&mut begin(&site.browser(), "POST /api/upload-scan", headers), "HTTP/1.1 401");
    let mut stream = begin(&site.browser(), "POST /api/stock-upload", headers);
    for _ in 0..3 {
        write!(stream, "{MIB:x}\r\n{}\r\n", "a".repeat(MIB)).unwrap();
    }
    read_until(&mut stream, "HTTP/1.1 413");
}

#[test]
fn a_route_has_the_time_that_it_asks_for() {
    let site = Site::start();
    let statuses = ["10", "20000"]
        .map(|millis| program(&site.browser()).submit("pause", &[("millis", millis)]).status);
    assert_eq!(statuses, [200, 503]);
    let mut stalled = begin(&site.browser(), "POST /api/pause", "content-length: 9\r\n");
    read_until(&mut stalled, "HTTP/1.1 408");
    assert_closes(&mut stalled);
}

#[test]
fn a_socket_is_refused_to_another_site_and_to_a_stranger() {
    let site = Site::start();
    let ada = site.logged_in(ADA);
    for path in ["/api/search-books", "/lessons/silent"] {
        assert_eq!(socket(&ada, path, "https://evil.example").err(), Some(403));
        assert_eq!(socket(&site.browser(), path, &site.url).err(), Some(401));
    }
    assert_eq!(socket(&ada, "/api/stock-echo", "null").err(), Some(403));
}

#[test]
fn what_passed_a_guard_closes_with_its_log_in_on_any_machine_and_nothing_else_does() {
    let sites = Site::several(2, &[("LOGIN_MODE", "password"), ("SMTP_URL", "none")]);
    let (ada, bob, url) = (sites[0].logged_in(ADA), sites[0].logged_in(BOB), &sites[0].url);
    let open = |browser: &Browser, path: &str| socket(browser, path, url).unwrap();
    let (mut search, mut silent) = (open(&ada, "/api/search-books"), open(&ada, "/lessons/silent"));
    let (mut public, mut bobs) = (open(&ada, "/api/stock-echo"), open(&bob, "/api/search-books"));
    let mut stream = begin(&ada, "POST /api/heartbeat", "");
    read_until(&mut stream, "Paused");
    assert_eq!(ask(&mut search, "em"), "\"Emma\"");

    let mut elsewhere = ada.clone();
    elsewhere.url = sites[1].url.clone();
    elsewhere.post("log-out", &[]);
    [search.get_mut(), silent.get_mut(), &mut stream].into_iter().for_each(assert_closes);

    assert_eq!(ask(&mut public, "a"), "\"A\"");
    // Longer than a request's headers may take.
    std::thread::sleep(Duration::from_secs(11));
    assert_eq!((ask(&mut public, "b"), ask(&mut bobs, "em")), ("\"B\"".into(), "\"Emma\"".into()));
}

#[test]
fn a_socket_closes_with_its_role_or_its_api_token() {
    let site = Site::with(&[TOKENS_ON]);
    let (ada, mut bob) = (site.logged_in(ADA), site.logged_in(BOB));
    site.grant(ADA, "editor");
    let mut editors = socket(&ada, "/lessons/editors", &site.url).unwrap();
    let mut request = format!("{}/api/search-books", site.url.replace("http", "ws"))
        .into_client_request()
        .unwrap();
    request
        .headers_mut()
        .insert("authorization", format!("Bearer {}", api_token(&mut bob)).parse().unwrap());
    let (mut robots, _) = tungstenite::client(request, connect(&bob)).unwrap();
    // Past the first check of each.
    std::thread::sleep(Duration::from_secs(2));
    assert_eq!(ask(&mut robots, "em"), "\"Emma\"");

    site.run(site.accounts.revoke_role(&address(ADA), "editor")).unwrap();
    bob.post("log-out-other-devices", &[]);
    [editors.get_mut(), robots.get_mut()].into_iter().for_each(assert_closes);
}

#[test]
fn a_refused_form_keeps_no_password_whatever_its_name() {
    let site = Site::start();
    let (mut ada, words) = (site.logged_in(ADA), "word ".repeat(10));
    ada.get("/lessons/pledge");
    let refused = ada.submit("make-pledge", &[("words", &words), ("pin", "secret-4096")]);
    let page = ada.get(refused.header("location"));
    assert!(page.body.contains(&words) && !page.body.contains("secret-4096"));
}
