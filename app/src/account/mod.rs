//! The account pages, with their server functions. Features are named as in `accounts`.

mod feature;
mod route_table;

mod admin;
mod api_tokens;
mod devices;
mod email_change;
mod invitation;
pub(crate) mod language;
mod magic_link;
mod mailbox;
pub mod passkeys;
mod password;
mod personal_data;
pub mod providers;
mod two_step;

mod features;

// The pages that several features share.
mod log_in;
mod registration;
mod released;
mod security;
mod settings;
mod suspension;

pub use feature::Feature;
use feature::route;
use leptos::prelude::*;
use leptos_router::any_nested_route::AnyNestedRoute;
use leptos_router::path;

use crate::kit::components::NavLink;

/// Those pages, and the kit's server functions.
const SHARED: Feature = Feature {
    routes: || {
        vec![
            route(path!("/users/log-in"), log_in::LogIn),
            route(path!("/users/settings"), settings::Account),
            route(path!("/users/settings/security"), security::Security),
        ]
    },
    public: &["load-log-in-page", "log-out", "load-nothing", "load-viewer"],
    guarded: &["load-settings", "load-security", "require-log-in", "require-recent-authentication"],
    ..Feature::NOTHING
};

pub(crate) const ALL: [&[Feature]; 3] = [
    &[SHARED, registration::FEATURE, released::FEATURE],
    features::FEATURES,
    features::ON_THE_SERVER,
];

/// Every account page, for `<Routes>`.
#[component(transparent)]
pub fn AccountRoutes() -> AnyNestedRoute {
    route_table::shared(|| {
        ALL.into_iter().flatten().flat_map(|feature| (feature.routes)()).collect()
    })
}

/// What the features add to the header.
pub(crate) fn links() -> impl Iterator<Item = NavLink> {
    features::FEATURES.iter().filter_map(|feature| feature.link)
}

/// The routes of the account pages, as Axum writes them.
#[cfg(feature = "ssr")]
pub fn routes() -> Vec<String> {
    use leptos_router::components::{Router, Routes};

    let only_these =
        || view! { <Router><Routes fallback=|| ()><AccountRoutes /></Routes></Router> };
    leptos_axum::generate_route_list(only_these)
        .iter()
        .map(|route| route.path().to_owned())
        .collect()
}
