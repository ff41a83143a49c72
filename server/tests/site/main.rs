//! The whole site, started as production starts it, on a new database and a movable clock.
//!
//! The database is SQLite, or PostgreSQL if `TEST_POSTGRES_URL` names a cluster.

mod bad_input;
mod codes;
mod devices;
mod docs;
mod email_change;
mod guards;
mod headers;
mod import;
mod limits;
mod links;
mod logins;
mod machines;
mod mail;
mod migrations;
mod modes;
mod passkeys;
mod passwords;
mod personal_data;
mod registration;
mod rules;
mod settings;
mod support;
mod transactions;
mod two_step;
mod undo;
