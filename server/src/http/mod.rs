//! A request's way in: observed, checked at the edge, given a visit, then answered by a page or a
//! server function.

mod api;
mod assets;
mod caller;
mod cookies;
mod edge;
mod failure;
mod mangled_links;
mod observe;
mod pages;
mod redirect;
mod refill;
mod server_functions;
mod session_store;
mod visit;

use std::ops::Deref;
use std::sync::Arc;

use accounts::Accounts;
use accounts::mail::Mailbox;
use app::paths;
use app::shell::Assets;
use axum::Router;
use axum::middleware::from_fn_with_state;
use axum::response::Redirect;
use axum::routing::{MethodFilter, get, on};
use ipnet::IpNet;

use crate::settings::Settings;

#[derive(Clone)]
pub struct Site(Arc<Shared>);

pub struct Shared {
    accounts: Accounts,
    mailbox: Option<Mailbox>,
    assets: Assets,
    cookies: cookies::Cookies,
    trusted_proxies: Vec<IpNet>,
    /// The scheme, host and port of `BASE_URL`.
    origin: String,
    is_https: bool,
    has_metrics: bool,
    /// Run by `cargo leptos watch`, whose reload socket pages must be allowed to open.
    is_watched: bool,
}

impl Deref for Site {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Site {
    pub fn new(settings: &Settings, accounts: Accounts, mailbox: Option<Mailbox>) -> Self {
        let is_https = accounts.config.is_https();
        Self(Arc::new(Shared {
            origin: accounts.config.base_url.origin().ascii_serialization(),
            accounts,
            mailbox,
            assets: assets::locate(),
            cookies: cookies::Cookies::new(is_https),
            trusted_proxies: settings.trusted_proxies.clone(),
            is_https,
            has_metrics: settings.metrics_addr.is_some(),
            is_watched: std::env::var_os("LEPTOS_WATCH").is_some(),
        }))
    }
}

pub fn router(site: Site) -> Router {
    let mut visited =
        Router::new().route(paths::DOWNLOAD, get(api::download)).fallback(get(pages::render));
    for route in leptos_axum::generate_route_list(app::App) {
        visited = visited.route(route.path(), get(pages::render));
    }
    for (path, method) in leptos::server_fn::axum::server_fn_paths() {
        let method = MethodFilter::try_from(method).expect("Leptos uses only standard methods");
        visited = visited.route(path, on(method, server_functions::call));
    }
    visited
        .layer(from_fn_with_state(site.clone(), visit::attach))
        .layer(session_store::layer(&site))
        // These have no use for a session, and do not pay for one.
        .route("/api/session", get(api::session))
        .route("/.well-known/change-password", get(async || Redirect::to(paths::SETTINGS)))
        .route("/health/live", get(api::live))
        .route("/health/ready", get(api::ready))
        .route("/dev/mailbox/json", get(api::mailbox))
        .merge(assets::routes())
        .layer(from_fn_with_state(site.clone(), edge::guard))
        .layer(from_fn_with_state(site.clone(), observe::observe))
        .with_state(site)
}
