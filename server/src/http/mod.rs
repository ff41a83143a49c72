//! A request's way in: observed, checked at the edge, given a visit, then answered by a page or a
//! server function, or by one of the application's Axum routes.

mod api;
mod assets;
mod bearer;
mod bodies;
mod caller;
mod cookies;
mod edge;
mod failure;
mod handlers;
mod language;
mod limits;
mod mangled_links;
mod observe;
mod pages;
mod policy;
mod providers;
mod redirect;
mod refill;
mod replies;
mod sending;
mod server_functions;
mod session_store;
mod streams;
mod visit;

use std::ops::Deref;
use std::sync::Arc;

use accounts::Accounts;
use accounts::mail::Mailbox;
use app::paths;
use app::shell::Assets;
use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::Redirect;
use axum::routing::{MethodFilter, get, on};
use ipnet::IpNet;
use languages::Offered;
use limits::Terms;

use crate::application::Application;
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
    languages: Offered,
    policies: policy::Policies,
    application: Arc<dyn Application>,
}

impl Deref for Site {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Site {
    pub fn new(
        settings: &Settings,
        accounts: Accounts,
        mailbox: Option<Mailbox>,
        application: Arc<dyn Application>,
    ) -> anyhow::Result<Self> {
        let (is_https, assets) = (accounts.config.is_https(), assets::locate());
        Ok(Self(Arc::new(Shared {
            policies: policy::Policies::new(&assets, &application.policy())?,
            application,
            origin: accounts.config.base_url.origin().ascii_serialization(),
            accounts,
            mailbox,
            assets,
            cookies: cookies::Cookies::new(is_https),
            trusted_proxies: settings.trusted_proxies.clone(),
            is_https,
            languages: settings.languages,
            has_metrics: settings.metrics_addr.is_some(),
        })))
    }
}

pub fn router(site: Site) -> Router {
    language::carry_into_leptos_tasks();
    let mut account = pages::routes(&site).route(paths::DOWNLOAD, get(api::download));
    account = account.merge(providers::routes());
    // The fallback is the one in `<Routes>`, and Axum panics at two.
    let own = site.application.routes().reset_fallback();
    let mut application = own.with_state(()).layer(from_fn(handlers::for_browsers));
    for (path, method) in leptos::server_fn::axum::server_fn_paths() {
        let method = MethodFilter::try_from(method).expect("Leptos uses only standard methods");
        let call = on(method, server_functions::call);
        if app::endpoints::account_endpoints().any(|name| path.strip_prefix("/api/") == Some(name))
        {
            account = account.route(path, call);
        } else {
            application = application.route(path, call);
        }
    }
    let visited = |routes: Router<Site>| {
        routes
            .layer(from_fn_with_state(site.clone(), visit::attach))
            .layer(session_store::layer(&site))
    };
    let account = visited(account)
        // These have no use for a session, and do not pay for one.
        .route("/api/session", get(api::session))
        .route("/.well-known/change-password", get(async || Redirect::to(paths::SETTINGS)))
        .route("/health/live", get(api::live))
        .route("/health/ready", get(api::ready))
        .route("/dev/mailbox/json", get(api::mailbox))
        .merge(assets::routes());
    let edge = |terms: Terms| from_fn_with_state((site.clone(), terms), edge::observe_and_guard);
    account
        .layer(edge(Terms::Account))
        .merge(visited(application).layer(edge(Terms::Application)))
        .with_state(site)
}
