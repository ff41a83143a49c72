//! Paths that a release has made public, so that code written against it keeps compiling.
#![cfg(feature = "server")]

pub use crate::base::{client, clock, config, email_address, error, keys, token};
pub use crate::email_change::undo as email_undo;
pub use crate::logins::{activity, devices, enter as log_in, scope};
#[cfg(feature = "two-step")]
pub use crate::two_step::authenticator;
pub use crate::users as user;
