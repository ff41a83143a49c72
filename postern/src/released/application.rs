//! What the starter's `server/src/lib.rs` asks of its `site.rs`.

use async_trait::async_trait;
use axum::Router;

/// Each method adds nothing until it is overridden.
#[async_trait]
pub trait Application: Send + Sync + 'static {
    /// Plain Axum routes. They are behind the site's guards, and can extract `Visit` and `LoggedIn`.
    fn routes(&self) -> Router {
        Router::new()
    }

    /// Runs before each page and server function, for calls to Leptos's `provide_context`.
    fn provide_context(&self) {}

    /// Additions to every page's Content-Security-Policy, such as `("img-src", "https://example.com")`.
    fn policy(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// Runs on each server for as long as it serves.
    async fn work(&self) {}
}
