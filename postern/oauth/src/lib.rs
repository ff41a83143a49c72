//! Lets other programs log in, by OAuth 2.1 and OpenID Connect: MCP clients, command lines and other sites. It is
//! on with the Cargo feature `oauth` and the setting `OAUTH_SERVER=on`.
//!
//! An application names what programs may ask for, and guards its routes with that:
//!
//! ```
//! use postern::oauth::{Resource, with_resources};
//! use postern::prelude::*;
//!
//! static NOTES: Resource = Resource::new("/api/notes", &[("notes:read", later!("Read your notes"))]);
//!
//! async fn notes(visit: Visit) -> Reply<String> {
//!     let scope = NOTES.guard(&visit, "notes:read")?;
//!     Ok(format!("The notes of {}", scope.user.email))
//! }
//!
//! let builder = postern::Postern::builder().configure(|accounts| with_resources(accounts, &[&NOTES]));
//! ```
//!
//! This crate uses only what Postern makes public.
#![recursion_limit = "256"]
#![warn(missing_docs)]

mod resource;
mod settings;

mod rules;

mod commands;
mod endpoints;
mod guard;
mod pages;
mod server;

pub use pages::PAGES;
#[cfg(feature = "ssr")]
pub use {
    commands::Command,
    endpoints::{is_for_programs, routes},
    guard::Require,
    pages::GUARDED_ENDPOINTS,
    resource::{PROFILE, Resource, SESSION, with_resources},
    server::{join, migrations},
    settings::{OAUTH_OPEN_CLIENTS, OAUTH_SERVER, is_on},
};

// For this crate's tests, which cannot reach the internet.
#[cfg(feature = "ssr")]
#[doc(hidden)]
pub use rules::documents::{Network, with_network};

/// The settings page that lists an account's connected programs.
pub const APPS_PATH: &str = "/users/settings/apps";
/// Where a person types the code that a device shows.
pub const DEVICE_PATH: &str = "/oauth/device";

/// What the server and the pages know this extension by.
const NAME: &str = "oauth";
