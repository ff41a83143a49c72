use crate::prelude::*;

/// The application's links in the header.
pub const NAVIGATION: &[NavLink] = &[
    NavLink::logged_in("/books", later!("Books")),
    NavLink::with_role("editor", "/desk", "Desk"),
    NavLink::public("/stock", "Fruit"),
];
