//! Each test gets a database of its own from `#[sqlx::test]`, in the cluster of `DATABASE_URL`.
#![cfg(feature = "ssr")]

mod database;
mod old_users;
mod options;
mod support;
