// Not all of those that are marked is used once a feature has been removed.
#[allow(dead_code)]
mod authenticator;
mod browser;
mod marks;
mod moving;
#[allow(dead_code)]
mod passkey;
mod probe;
#[allow(dead_code)]
mod program;
mod site;

pub use std::time::Duration;

pub use accounts::clock::{DAY, HOUR, MINUTE};
pub use accounts::db::Read as _;
pub use accounts::sql;
use accounts::{Client, Token};
#[allow(unused_imports)]
pub use authenticator::*;
pub use browser::{Browser, Page};
pub use marks::{assert_mail_is_marked, assert_page_is_marked, unmarked};
pub use moving::Move;
#[allow(unused_imports)]
pub use passkey::{BACKED_UP, BACKUP_ELIGIBLE, Passkey, VERIFIED};
pub use probe::is_guarded;
#[allow(unused_imports)]
pub use program::*;
pub use site::{Site, address, code_in, link_in, token_in};

pub const ADA: &str = "ada@example.com";
pub const BOB: &str = "bob@example.com";
pub const PASSWORD: &str = "plum kettle orbit 41";
pub const OTHER_PASSWORD: &str = "walrus ladder mint 73";

pub type Settings = &'static [(&'static str, &'static str)];

pub const NO_MAIL: Settings = &[("LOGIN_MODE", "password"), ("SMTP_URL", "none")];
pub const WITH_MAIL: [Settings; 3] =
    [&[], &[("LOGIN_MODE", "link-only")], &[("LOGIN_MODE", "password")]];

pub fn every_mode() -> impl Iterator<Item = Settings> {
    WITH_MAIL.into_iter().chain([NO_MAIL])
}

pub const LOG_IN: &str = "/users/log-in";
pub const SETTINGS: &str = "/users/settings";

pub const BAD_LINK: &str = "The link is invalid or it has expired.";
pub const BAD_PASSWORD: &str = "Invalid email or password.";
pub const MUST_LOG_IN: &str = "You must log in to access this page.";
pub const MUST_REAUTHENTICATE: &str = "You must re-authenticate to access this page.";
pub const WELCOME_BACK: &str = "Welcome back!";
pub const CONFIRMED: &str = "Account confirmed successfully.";

/// Whether these features are all still here. A test of something else that uses one ends early without it.
pub fn has(features: &[&str]) -> bool {
    features.iter().all(|feature| std::path::Path::new("../accounts/src").join(feature).exists())
}

/// Runs `work` on each item in a thread of its own, all let go at the same moment.
pub fn at_once<I: Send, T: Send>(items: Vec<I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    let start = std::sync::Barrier::new(items.len());
    std::thread::scope(|scope| {
        let run = |item| {
            scope.spawn(|| {
                start.wait();
                work(item)
            })
        };
        let threads: Vec<_> = items.into_iter().map(run).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

pub fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let started = std::time::Instant::now();
    while !condition() {
        assert!(started.elapsed() < MINUTE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(3));
    }
}

/// The bytes behind a token as it is written in a link or a cookie.
pub fn raw_bytes(token: &str) -> Vec<u8> {
    base64::Engine::decode(&base64::engine::general_purpose::URL_SAFE_NO_PAD, token).unwrap()
}

/// For calling the domain directly, as a browser that has never been seen.
pub fn new_client() -> Client {
    Client {
        browser: Token::random(),
        login: None,
        ip: [127, 0, 0, 1].into(),
        user_agent: String::new(),
    }
}

/// The path of every account page, with `{name}` for a parameter.
pub fn leptos_routes() -> Vec<String> {
    app::account::routes()
}

/// The path from `folder`, and the text, of each file in it or further down.
pub fn files_below(folder: &str) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let path = format!("{folder}/{name}");
        if std::path::Path::new(&path).is_dir() {
            files.extend(
                files_below(&path)
                    .into_iter()
                    .map(|(below, text)| (format!("{name}/{below}"), text)),
            );
        } else if let Ok(text) = std::fs::read_to_string(&path) {
            files.push((name, text));
        }
    }
    files
}
