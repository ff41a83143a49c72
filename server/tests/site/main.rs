//! The whole site, started as production starts it, on a new database and a clock that can be moved.
//!
//! The database is SQLite, or PostgreSQL if `TEST_POSTGRES_URL` names a cluster.

mod application;

mod support {
    pub use postern::testing::*;

    pub type Site = TestSite<ThisApp>;
    #[allow(dead_code, reason = "it is for a test of your tables' move to PostgreSQL")]
    pub type Move = TestMove<ThisApp>;

    pub struct ThisApp;

    impl TestApp for ThisApp {
        fn postern() -> postern::Builder {
            server::postern()
        }

        async fn router(postern: postern::Postern) -> anyhow::Result<axum::Router> {
            server::router(postern).await
        }
    }
}

#[allow(unused_imports, reason = "earlier releases had `MODES` in a module of this name")]
use support as modes;
use support::*;

#[test]
fn a_visitor_registers_and_is_greeted() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    ada.get(SETTINGS).says(ADA);
}

#[test]
fn every_server_function_is_guarded_or_listed_as_public() {
    let public = app::site::public_endpoints::PUBLIC_ENDPOINTS;
    Site::start().assert_guarded(public, application::SAMPLE_CALLS);
}

#[test]
fn no_table_is_missed_by_deletion_or_the_download() {
    Site::start().assert_no_table_is_missed(application::IMPERSONAL_TABLES);
}
