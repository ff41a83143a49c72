//! A request's way in. `protection` is the optional outer layer. `attach` adds the inner one, which
//! checks Postern's own routes at the `edge`, gives each request its `visit`, and then finishes the
//! answer of the page, server function or handler that the application's router has run.

mod api;
#[cfg(feature = "providers")]
mod apple;
mod attach;
mod bearer;
mod bodies;
mod caller;
mod cookies;
mod edge;
mod failure;
mod files;
mod handlers;
mod language;
mod limits;
mod mangled_links;
mod observe;
mod owners;
mod pages;
mod policy;
mod protection;
#[cfg(feature = "providers")]
mod providers;
mod redirect;
mod refill;
mod render;
mod replies;
mod sending;
mod server_functions;
mod session;
mod so_far;
mod sockets;
mod streams;
mod tasks;
mod visit;

use std::ops::Deref;
use std::sync::Arc;

use accounts::Accounts;
use accounts::mail::Mailbox;
pub use attach::check_routes;
pub use files::{File, Files};
use ipnet::IpNet;
use languages::Offered;
pub use protection::Protection;
pub use tasks::carry_into_leptos_tasks;
use ui::kit::visit::Places;
use ui::shell::{Assets, Plain};

use crate::Builder;
use crate::background::Background;
use crate::settings::Settings;

/// What every request needs to know.
#[derive(Clone)]
pub struct Site(Arc<Shared>);

pub struct Shared {
    pub accounts: Accounts,
    pub mailbox: Option<Mailbox>,
    pub languages: Offered,
    /// It is here so that it lasts for as long as a router does.
    pub background: Background,
    program: &'static str,
    /// The application's, if Postern serves them.
    files: Option<Files>,
    assets: Assets,
    places: Arc<Places>,
    owners: owners::Owners,
    cookies: cookies::Cookies,
    trusted_proxies: Vec<IpNet>,
    /// The scheme, host and port of `BASE_URL`.
    origin: String,
    is_https: bool,
    #[cfg(feature = "metrics")]
    has_metrics: bool,
}

impl Deref for Site {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Site {
    pub fn new(
        builder: &Builder,
        settings: &Settings,
        accounts: Accounts,
        mailbox: Option<Mailbox>,
        background: Background,
    ) -> Self {
        let (is_https, program) = (accounts.config.is_https(), builder.catalogue.program);
        let assets = files::locate(builder.files, settings.languages);
        let mut places = builder.places.clone();
        places.stylesheet.clone_from(&assets.stylesheet);
        places.icon.clone_from(&assets.icon);
        Self(Arc::new(Shared {
            owners: owners::Owners::new(&accounts),
            origin: accounts.config.base_url.origin().ascii_serialization(),
            accounts,
            mailbox,
            languages: settings.languages,
            background,
            program,
            files: builder.files,
            assets,
            places: Arc::new(places),

            cookies: cookies::Cookies::new(program, is_https),
            trusted_proxies: settings.trusted_proxies.clone(),
            is_https,
            #[cfg(feature = "metrics")]
            has_metrics: settings.metrics_addr.is_some(),
        }))
    }

    /// Where Turnstile's script and frame come from, if the site uses it.
    fn bot_check_origin(&self) -> Option<&str> {
        #[cfg(feature = "turnstile")]
        return self.accounts.turnstile().map(|turnstile| turnstile.origin.as_str());
        #[cfg(not(feature = "turnstile"))]
        None
    }

    fn plain(&self) -> Plain<'_> {
        let site_name = &self.accounts.config.app_name;
        Plain { assets: &self.assets, site_name, home: self.places.home }
    }
}
