//! Joins the crates that add to Postern, each under its Cargo feature. They are written with the public
//! interface alone, and get here what an application gives the builder and its router for itself.
#![cfg_attr(not(all(feature = "oauth", feature = "teams")), allow(unused_variables, unused_mut))]

use accounts::db::Migrations;
use accounts::setting::AnySetting;
use accounts::{Accounts, Scope};
use axum::http::Method;
use axum::routing::MethodRouter;
use ui::account::Extension;
use ui::kit::visit::{Challenge, Presented};

const PAGES: &[Extension] = &[
    #[cfg(feature = "teams")]
    teams::PAGES,
    #[cfg(feature = "oauth")]
    oauth::PAGES,
];

pub const SETTINGS: &[&dyn AnySetting] = &[
    #[cfg(feature = "teams")]
    &teams::TEAMS,
    #[cfg(feature = "teams")]
    &teams::TEAM_SEATS,
    #[cfg(feature = "teams")]
    &teams::TEAM_INVITATIONS_REGISTER,
    #[cfg(feature = "oauth")]
    &oauth::OAUTH_SERVER,
    #[cfg(feature = "oauth")]
    &oauth::OAUTH_OPEN_CLIENTS,
];

pub const ENDPOINTS: &[&[&str]] = &[
    #[cfg(feature = "teams")]
    teams::PUBLIC_ENDPOINTS,
    #[cfg(feature = "teams")]
    teams::GUARDED_ENDPOINTS,
    #[cfg(feature = "oauth")]
    oauth::GUARDED_ENDPOINTS,
];

pub fn migrations(migrations: Migrations) -> Migrations {
    #[cfg(feature = "teams")]
    let migrations = teams::migrations(migrations);
    #[cfg(feature = "oauth")]
    let migrations = oauth::migrations(migrations);
    migrations
}

/// Adds each compiled extension to `accounts`. Call it after the settings are loaded, as they turn extensions on.
pub fn join(accounts: Accounts) -> Accounts {
    #[cfg(feature = "teams")]
    let accounts = teams::join(accounts);
    #[cfg(feature = "oauth")]
    let accounts = oauth::join(accounts);
    accounts
}

/// Those of their routes that are neither pages nor server functions.
pub fn routes<S: Clone + Send + Sync + 'static>(
    accounts: &Accounts,
) -> Vec<(&'static str, MethodRouter<S>)> {
    let mut routes = Vec::new();
    #[cfg(feature = "teams")]
    routes.extend(teams::routes(accounts));
    #[cfg(feature = "oauth")]
    routes.extend(oauth::routes(accounts));
    routes
}

/// Whether a request to one of those is to be given no cookie.
pub fn is_for_programs(route: &str, method: &Method) -> bool {
    #[cfg(feature = "oauth")]
    return oauth::is_for_programs(route, method);
    #[cfg(not(feature = "oauth"))]
    false
}

pub fn has_access_tokens(accounts: &Accounts) -> bool {
    #[cfg(feature = "oauth")]
    return oauth::is_on(accounts);
    #[cfg(not(feature = "oauth"))]
    false
}

/// Whether `/api/session` lets a caller without a log-in pass. It is `None` on a site without access tokens.
pub fn session_by_access_token<'a>(
    accounts: &Accounts,
    token: &'a Presented,
) -> Option<Result<&'a Scope, Challenge>> {
    #[cfg(feature = "oauth")]
    return oauth::is_on(accounts).then(|| oauth::SESSION.judge(accounts, token, oauth::PROFILE));
    #[cfg(not(feature = "oauth"))]
    None
}

pub fn all_paths() -> Vec<String> {
    PAGES.iter().flat_map(Extension::paths).collect()
}

pub fn that_are_on(accounts: &Accounts) -> impl Iterator<Item = Extension> {
    PAGES.iter().copied().filter(|own| accounts.extensions().contains(&own.name))
}

/// The paths of those that are on, which Postern's rules then hold for.
pub fn paths(accounts: &Accounts) -> Vec<String> {
    let others = routes::<()>(accounts).into_iter().map(|(path, _)| path.to_owned());
    let mut paths: Vec<String> =
        that_are_on(accounts).flat_map(|own| own.paths()).chain(others).collect();
    // That one is the application's to fill.
    paths.retain(|path| path != "/teams/{slug}");
    paths
}
