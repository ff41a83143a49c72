//! Who may administer.
#![cfg(feature = "ssr")]

use accounts::Scope;
use accounts::users::Roles;

use crate::kit::prelude::*;

/// The role, recent authentication, and two factors.
pub async fn administrator(visit: &Visit) -> Reply<&Scope> {
    visit.with_role(Roles::ADMIN)?;
    let scope = visit.recently_authenticated()?;
    if scope.login.has_two_factors {
        return Ok(scope);
    }
    let report = visit.accounts.report_on(&scope.user.address()).await?;
    let has_a_passkey = report.passkeys > 0 && visit.accounts.config.passkey_host().is_some();
    Err(if report.two_step || has_a_passkey {
        visit.turn_away(
            t!("To administer this site, log in again with your authenticator app or a passkey.")
                .to_owned(),
        )
    } else if report.passkeys > 0 {
        Refusal::Redirect(Next::to(paths::SECURITY).warning(t!(
            "This site can't take your passkey. To administer it, first set up an authenticator app, then ask its operator to grant you the role again."
        )))
    } else {
        Refusal::Redirect(Next::to(paths::SECURITY).warning(t!(
            "To administer this site, first set up an authenticator app or a passkey."
        )))
    })
}
