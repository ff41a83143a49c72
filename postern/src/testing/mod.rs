//! Tests of a whole site over HTTP, each on a new database and a clock that it can move.
//!
//! Say once how the application starts, as a [`TestApp`]. A test then has a site and a logged-in visitor in
//! two lines:
//!
//! ```
//! use postern::testing::*;
//!
//! struct Shop;
//!
//! impl TestApp for Shop {
//!     fn postern() -> postern::Builder {
//!         server::postern()
//!     }
//!
//!     async fn router(postern: postern::Postern) -> anyhow::Result<axum::Router> {
//!         server::router(postern).await
//!     }
//! }
//!
//! let site = TestSite::<Shop>::start();
//! let mut ada = site.logged_in("ada@example.com");
//! ada.get("/users/settings").says("ada@example.com");
//! ```
//!
//! The database is a SQLite file, or a new schema of the PostgreSQL cluster that `TEST_POSTGRES_URL` names.
//! The calls block, so use a plain `#[test]`. Whatever goes wrong is a panic.
#![allow(missing_docs, reason = "most names here say all that there is to say")]

mod browser;
mod guards;
mod moving;
mod program;
mod site;
mod tables;

use std::sync::{PoisonError, RwLock};
pub use std::time::Duration;

pub use accounts::clock::{DAY, HOUR, MINUTE};
pub use accounts::db::Read as _;
pub use accounts::sql;
use accounts::{Client, Token};
pub use browser::{Browser, Page};
pub use guards::SampleCall;
pub use moving::TestMove;
pub use program::*;
pub use site::{TestApp, TestSite, address, code_in, link_in, new_database, runtime, token_in};

pub const ADA: &str = "ada@example.com";
pub const BOB: &str = "bob@example.com";
pub const PASSWORD: &str = "plum kettle orbit 41";
pub const OTHER_PASSWORD: &str = "walrus ladder mint 73";

pub type Settings = &'static [(&'static str, &'static str)];

pub const NO_MAIL: Settings = &[("LOGIN_MODE", "password"), ("SMTP_URL", "none")];
pub const WITH_MAIL: [Settings; 3] =
    [&[], &[("LOGIN_MODE", "link-only")], &[("LOGIN_MODE", "password")]];

pub const MODES: [Settings; 4] = [WITH_MAIL[0], WITH_MAIL[1], WITH_MAIL[2], NO_MAIL];

pub fn every_mode() -> impl Iterator<Item = Settings> {
    MODES.into_iter()
}

pub const LOG_IN: &str = "/users/log-in";
pub const SETTINGS: &str = "/users/settings";

pub const BAD_LINK: &str = "The link is invalid or it has expired.";
pub const BAD_PASSWORD: &str = "Invalid email or password.";
pub const MUST_LOG_IN: &str = "You must log in to access this page.";
pub const MUST_REAUTHENTICATE: &str = "You must re-authenticate to access this page.";
pub const WELCOME_BACK: &str = "Welcome back!";
pub const CONFIRMED: &str = "Account confirmed successfully.";

static PAGE_LOADS: RwLock<()> = RwLock::new(());

/// Keeps every [`Browser`] from loading a page until the result is dropped. Hold it if a test calls
/// `generate_route_list` itself: meanwhile, Leptos leaves each new `Resource` in the process loading for ever.
pub fn pause_page_loads() -> impl Sized {
    PAGE_LOADS.write().unwrap_or_else(PoisonError::into_inner)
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

/// For calling the domain directly, as a browser that has never been seen.
pub fn new_client() -> Client {
    Client {
        browser: Token::random(),
        login: None,
        ip: [127, 0, 0, 1].into(),
        user_agent: String::new(),
    }
}
