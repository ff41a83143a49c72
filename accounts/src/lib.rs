//! The accounts domain: users, log-ins, mail, limits and storage. It knows nothing of HTTP.
//!
//! [`rules`] is all that the browser shares. Everything else hangs off [`Accounts`], one module a
//! feature.

pub mod rules;

// With `path`, the modules that it lists stay in this folder.
#[cfg(feature = "server")]
#[path = "server.rs"]
mod server;
#[cfg(feature = "server")]
pub use server::*;
