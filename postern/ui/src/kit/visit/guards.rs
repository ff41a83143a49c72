//! Every server function is a public route. Each begins with a guard, or is listed as public.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use accounts::Scope;
use accounts::mail::Mailbox;
use languages::t;

use super::{LocalPath, Visit};
use crate::kit::reply::{Next, Refusal, Reply, Viewer};
use crate::paths;

/// What the guards have said. The server acts on it whatever error type their answer went into.
#[derive(Default)]
pub(super) struct Checks {
    has_passed: bool,
    turned_away: Option<Next>,
    lacks_a_role: bool,
    roles_passed: Vec<String>,
    /// The URL-encoded form that the request sends, and the page that it is on.
    form: Option<(FormBody, Option<LocalPath>)>,
}

/// It fills as the request's body is read.
pub type FormBody = Arc<Mutex<Vec<u8>>>;

impl Visit {
    /// The caller, if they are logged in. Unlike a guard, it turns nobody away.
    pub fn scope(&self) -> Option<&Scope> {
        self.scope.as_ref()
    }

    /// A stranger is sent to log in and comes back. A program gets a 401.
    pub fn logged_in(&self) -> Reply<&Scope> {
        let scope =
            self.scope().ok_or_else(|| self.turn_away(accounts::Error::NotLoggedIn.to_string()))?;
        self.require_own_form(scope)?;
        self.checks().has_passed = true;
        Ok(scope)
    }

    /// Tells the guards of the form that was sent from `page`.
    pub fn receive_form(&self, body: FormBody, page: Option<LocalPath>) {
        self.checks().form = Some((body, page));
    }

    /// A tab can go on showing one account after another has logged in. A form that names none is a
    /// program's, the application's own, or was shown to a stranger.
    fn require_own_form(&self, scope: &Scope) -> Reply<()> {
        let Some((body, page)) = &self.checks().form else { return Ok(()) };
        let body = body.lock().unwrap_or_else(PoisonError::into_inner);
        let named = body
            .split(|&byte| byte == b'&')
            .find_map(|field| field.strip_prefix(Viewer::FIELD.as_bytes())?.strip_prefix(b"="));
        if named.is_none_or(|id| id.is_empty() || id == scope.user.id.to_string().as_bytes()) {
            return Ok(());
        }
        let back = Next::to(page.as_ref().map_or(self.home(), LocalPath::as_str));
        Err(Refusal::Redirect(back.warning(t!(
            "Nothing was changed, because that page showed another account. You are now logged in as {email}.",
            email = scope.user.email
        ))))
    }

    /// For what a borrowed or stolen log-in should not be able to do.
    pub fn recently_authenticated(&self) -> Reply<&Scope> {
        let scope = self.logged_in()?;
        if self.accounts.is_recently_authenticated(scope) {
            Ok(scope)
        } else {
            Err(self.turn_away(t!("You must re-authenticate to access this page.").to_owned()))
        }
    }

    /// A stranger is sent to log in. To anyone else without the role, there is nothing here.
    pub fn with_role(&self, role: &str) -> Reply<&Scope> {
        let scope = self.logged_in()?;
        if scope.has_role(role) {
            let passed = &mut self.checks().roles_passed;
            if passed.iter().all(|own| own != role) {
                passed.push(role.to_owned());
            }
            return Ok(scope);
        }
        self.checks().lacks_a_role = true;
        Err(Refusal::NotFound)
    }

    /// Whether that guard has refused the caller.
    pub fn lacks_a_role(&self) -> bool {
        self.checks().lacks_a_role
    }

    /// Sends the caller to log in, and back. It is what a guard of your own would answer.
    pub fn turn_away(&self, reason: String) -> Refusal {
        let next = Next::to(paths::LOG_IN).warning(reason);
        self.checks().turned_away = Some(next.clone());
        Refusal::Unauthenticated(next)
    }

    fn checks(&self) -> MutexGuard<'_, Checks> {
        self.checks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Where a guard has sent the caller, if one has.
    pub fn turned_away(&self) -> Option<Next> {
        self.checks().turned_away.clone()
    }

    /// For a call whose own answer says whether its guards refused.
    pub(crate) async fn overlooking_guards<T>(&self, call: impl Future<Output = T>) -> T {
        let mut call = pin!(call);
        // Step by step, as other guards of the same page may speak while it waits.
        poll_fn(|cx| {
            let before = (self.turned_away(), self.lacks_a_role());
            let step = call.as_mut().poll(cx);
            let checks = &mut *self.checks();
            (checks.turned_away, checks.lacks_a_role) = before;
            step
        })
        .await
    }

    /// If so, a socket or stream that this request opened ends with the log-in.
    pub fn has_passed_a_guard(&self) -> bool {
        self.checks().has_passed
    }

    /// Whether the caller, as they now are, still has each role that a guard has asked for.
    pub fn has_kept_its_roles(&self, now: &Scope) -> bool {
        self.checks().roles_passed.iter().all(|role| now.has_role(role))
    }

    /// For a page that only strangers need. Anyone else is sent to [`Self::signed_in`].
    pub fn logged_out(&self) -> Reply<()> {
        match self.scope() {
            Some(_) => Err(Refusal::Redirect(Next::to(self.signed_in()))),
            None => Ok(()),
        }
    }

    /// There is one only in development mode, for a browser on this machine.
    pub fn mailbox(&self) -> Reply<&Mailbox> {
        self.mailbox.as_ref().ok_or(Refusal::NotFound)
    }
}
