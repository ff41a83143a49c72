//! Every server function is a public route. Each begins with a guard, or is listed here.

use accounts::Scope;
use accounts::mail::Mailbox;

use super::Visit;
use crate::paths;
use crate::reply::{Next, Refusal, Reply};

/// The server functions that answer someone who is not logged in. A test fails for any other that does.
pub const PUBLIC_ENDPOINTS: &[&str] = &[
    "begin-passkey-log-in",
    "empty-mailbox",
    "forgot-password",
    "load-check-email",
    "load-forgot-password",
    "load-home",
    "load-log-in",
    "load-log-in-link",
    "load-mailbox",
    "load-nothing",
    "load-register",
    "load-two-step",
    "load-undo-email-change",
    "log-in-with-code",
    "log-in-with-link",
    "log-in-with-passkey",
    "log-in-with-password",
    "log-out",
    "pass-second-step",
    "register",
    "request-link",
    "send-again",
    "undo-email-change",
];

impl Visit {
    /// The caller, if they are logged in.
    pub fn scope(&self) -> Option<&Scope> {
        self.scope.as_ref()
    }

    pub fn logged_in(&self) -> Reply<&Scope> {
        self.scope().ok_or_else(|| accounts::Error::NotLoggedIn.into())
    }

    /// For what a borrowed or stolen log-in should not be able to do.
    pub fn recently_authenticated(&self) -> Reply<&Scope> {
        let scope = self.logged_in()?;
        if self.accounts.is_recently_authenticated(scope) {
            Ok(scope)
        } else {
            let next =
                Next::to(paths::LOG_IN).warning("You must re-authenticate to access this page.");
            Err(Refusal::Unauthenticated(next))
        }
    }

    pub fn logged_out(&self) -> Reply<()> {
        match self.scope() {
            Some(_) => Err(Refusal::Redirect(Next::to(paths::SIGNED_IN))),
            None => Ok(()),
        }
    }

    /// There is one only in development mode, for a browser on this machine.
    pub fn mailbox(&self) -> Reply<&Mailbox> {
        self.mailbox.as_ref().ok_or(Refusal::NotFound)
    }
}
