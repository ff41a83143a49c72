//! The account pages, with their server functions. Features are named as in `accounts`.

mod feature;

#[cfg(feature = "admin")]
mod admin;
#[cfg(feature = "api-tokens")]
mod api_tokens;
mod devices;
mod email_change;
mod invitation;
pub mod language;
mod magic_link;
mod mailbox;
#[cfg(feature = "passkeys")]
pub mod passkeys;
mod password;
mod personal_data;
#[cfg(feature = "providers")]
pub mod providers;
#[cfg(feature = "two-step")]
mod two_step;
#[cfg(feature = "welcome")]
mod welcome;

mod features;

// The pages that several features share.
mod legal;
mod log_in;
mod losses;
mod notes;
mod own_name;
mod registration;
mod released;
mod security;
mod settings;
mod suspension;
mod tick;

// What an application puts in its own components.
mod extension;
pub mod forms;
mod frame;
mod pages;

pub use extension::Extension;
pub use feature::{Feature, route};
pub use frame::{AccountLinks, AccountProvider, links, use_viewer};
#[cfg(feature = "ssr")]
pub use language::{LanguageFooter, language_footer};
use leptos_router::path;
pub use pages::AccountRoutes;
#[cfg(feature = "ssr")]
pub use pages::{is_account_page, paths_of_pages, paths_of_pages as routes};

/// Those pages, and the kit's server functions.
const SHARED: Feature = Feature {
    routes: || {
        vec![
            route(path!("/users/log-in"), log_in::LogIn),
            route(path!("/users/settings"), settings::Account),
            route(path!("/users/settings/password"), settings::NewPassword),
            route(path!("/users/settings/security"), security::Security),
        ]
    },
    public: &["load-log-in-page", "load-ways-in", "log-out", "load-nothing", "load-viewer"],
    guarded: &["load-settings", "load-security", "require-log-in", "require-recent-authentication"],
    ..Feature::NOTHING
};

pub(crate) const ALL: [&[Feature]; 3] = [
    &[SHARED, registration::FEATURE, released::FEATURE],
    features::FEATURES,
    features::ON_THE_SERVER,
];
