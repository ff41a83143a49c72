//! Downloading and deleting all that is held about a person.
//!
//! Both follow the schema, so a new table of Postern's takes part by having a column
//! `user_id … REFERENCES users ON DELETE CASCADE`. The application's tables are in the download only
//! as it says.
#![cfg(feature = "server")]

mod delete;
mod download;

pub use download::TextRow;

/// Tables that hold nothing that can be traced to a person. A test fails for any other table with
/// neither a `user_id` nor an `email_key`.
pub const IMPERSONAL_TABLES: &[&str] = &["browser_sessions", "provider_steps", "rate_limits"];
