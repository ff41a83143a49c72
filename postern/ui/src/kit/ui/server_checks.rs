//! What the browser asks of the server on a page that has no `<Page>` to ask for it.

use leptos::prelude::*;

use crate::kit::reply::Refusal;
#[cfg(feature = "ssr")]
use crate::kit::visit::Visit;

/// The envelope around this answer says who is logged in.
#[server(endpoint = "load-viewer")]
pub async fn load_viewer() -> Result<(), Refusal> {
    Ok(())
}

/// Refuses a stranger, for `<LoggedInOnly>` and `<RoleOnly>`.
#[server(endpoint = "require-log-in")]
pub async fn require_log_in() -> Result<(), Refusal> {
    Visit::current().logged_in().map(drop)
}

/// Refuses a stranger, and a log-in whose last proof is too old.
#[server(endpoint = "require-recent-authentication")]
pub async fn require_recent_authentication() -> Result<(), Refusal> {
    Visit::current().recently_authenticated().map(drop)
}
