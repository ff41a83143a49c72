//! The administrator's pages. The browser has only their routes, and they reach it as HTML.

mod account;
mod actions;
mod guard;
mod list;
mod parts;

use leptos_router::hooks::{use_params_map, use_query_map};
use leptos_router::path;

use super::feature::{Feature, route};
use crate::kit::prelude::*;

const USERS: &str = "/admin/users";

pub const FEATURE: Feature = Feature {
    routes: || vec![route(path!("/admin/users"), Users), route(path!("/admin/users/:id"), OneUser)],
    link: Some(NavLink::with_role("admin", USERS, later!("Users"))),
    ..Feature::NOTHING
};

#[cfg(feature = "ssr")]
pub const ENDPOINTS: Feature = Feature {
    guarded: &[
        "admin-load-users",
        "admin-load-user",
        "admin-search",
        "admin-invite",
        "admin-uninvite",
        "admin-disable",
        "admin-enable",
        "admin-log-out",
        "admin-reset-two-step",
        "admin-delete",
    ],
    ..Feature::NOTHING
};

#[component]
fn Users() -> impl IntoView {
    let query = use_query_map();
    let load = move || LoadUsers {
        view: query.try_read().and_then(|query| query.get("view")).unwrap_or_default(),
    };
    view! { <Page title=t!("Users") load children=rendered /> }
}

#[component]
fn OneUser() -> impl IntoView {
    let params = use_params_map();
    let load = move || LoadUser {
        id: params.try_read().and_then(|params| params.get("id")).unwrap_or_default(),
    };
    view! { <Page title=t!("Account") load children=rendered /> }
}

/// The list of accounts, as HTML for `rendered`. `view` is the query parameter of that name.
#[server(endpoint = "admin-load-users")]
pub async fn load_users(#[server(default)] view: String) -> Result<String, Refusal> {
    list::html(&Visit::current(), &view).await
}

/// One account's page, as HTML for `rendered`.
#[server(endpoint = "admin-load-user")]
pub async fn load_user(id: String) -> Result<String, Refusal> {
    account::html(&Visit::current(), &id).await
}
