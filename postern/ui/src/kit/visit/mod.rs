//! The server's side of a request, as pages and server functions see it.

mod allow;
mod current;
mod fields;
mod guards;
mod in_axum;
mod local_path;
mod places;
mod refusals;
mod rendering;

use std::collections::HashSet;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use accounts::limits::Limit;
use accounts::logins::enter::{Entry, LoginCookie};
use accounts::mail::Mailbox;
use accounts::{Accounts, Client, Scope, Token};
pub use allow::{Allow, Allowance};
pub use fields::{AllValid, Typed, all_valid, field};
pub use guards::FormBody;
pub use in_axum::{HasRole, LoggedIn, RecentlyAuthenticated, Role};
use languages::{Audience, t};
pub use local_path::LocalPath;
pub use places::Places;
use serde::{Deserialize, Serialize};

use crate::kit::boot::{Boot, Site};
use crate::kit::reply::{Next, Refill, Refusal, Reply, Toast, Viewer};
use crate::paths;

/// One request. The middleware fills it in before anything runs, and applies its [`Outcome`] after.
#[derive(Clone)]
pub struct Visit(Arc<Settled>);

/// What is known of a request before it runs. A [`Visit`] dereferences to it.
pub struct Settled {
    /// The account system, and through it the database and the settings.
    pub accounts: Accounts,
    /// The browser or program behind the request, logged in or not.
    pub client: Client,
    scope: Option<Scope>,
    mailbox: Option<Mailbox>,
    outcome: Mutex<Outcome>,
    checks: Mutex<guards::Checks>,
    places: Arc<Places>,
    rendering: rendering::Rendering,
}

/// What the request leaves behind.
#[derive(Default)]
pub struct Outcome {
    /// It begins as the browser brought it, and changes are kept for its next request.
    pub session: Session,
    /// `None` leaves the log-in as it is.
    pub login: Option<LoginChange>,
    /// A new value for the cookie that names the browser.
    pub browser: Option<Token>,
    /// The fields that the page's form has read from the session's refill.
    pub refilled_fields: HashSet<&'static str>,
    /// Why the page being rendered should not be served as a plain success.
    pub refusal: Option<Refusal>,
    /// How long until the limit that refused this request lifts.
    pub retry_after: Option<Duration>,
    /// From [`Visit::toast`].
    pub toast: Option<Toast>,
    /// What now decides the language, if the request has changed that.
    pub audience: Option<Audience>,
}

/// What the answer does to the browser's log-in cookie.
#[derive(Clone)]
pub enum LoginChange {
    /// Sets it, for a new log-in or one whose cookie is replaced.
    Start(LoginCookie),
    /// Takes it away.
    End,
}

/// What a browser carries from one request to a later one, in its tower-sessions session.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Session {
    /// Waits for the next page that is rendered.
    pub toast: Option<Toast>,
    /// A refused plain form, for the page that shows it again.
    pub refill: Option<Refill>,
    /// The guarded page that was asked for.
    pub return_to: Option<String>,
    /// Where the log-in just made leads. It is kept until a page is shown, for a double click.
    pub arrival: Option<String>,
    /// To be shown once, to the log-in with this id.
    pub recovery_codes: Option<(i64, Vec<String>)>,
    /// Likewise a secret, on the page at this path.
    pub secret: Option<(i64, String, String)>,
}

impl Deref for Visit {
    type Target = Settled;

    fn deref(&self) -> &Settled {
        &self.0
    }
}

impl Visit {
    /// Like [`Self::at`], on a site whose home page is `/`.
    pub fn new(
        accounts: Accounts,
        client: Client,
        scope: Option<Scope>,
        mailbox: Option<Mailbox>,
        session: Session,
    ) -> Self {
        Self::at(Arc::default(), accounts, client, scope, mailbox, session)
    }

    /// Postern's layer makes one for each request. `scope` is `None` for a stranger.
    pub fn at(
        places: Arc<Places>,
        accounts: Accounts,
        client: Client,
        scope: Option<Scope>,
        mailbox: Option<Mailbox>,
        session: Session,
    ) -> Self {
        let outcome = Mutex::new(Outcome { session, ..Outcome::default() });
        let (checks, rendering) = Default::default();
        Self(Arc::new(Settled {
            accounts,
            client,
            scope,
            mailbox,
            outcome,
            checks,
            places,
            rendering,
        }))
    }

    /// This takes a lock, so drop it before an `await` or another call on the visit.
    pub fn outcome(&self) -> MutexGuard<'_, Outcome> {
        self.outcome.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows a toast from any server function or handler: at once in a hydrated page, and otherwise
    /// on the next page.
    pub fn toast(&self, toast: Toast) {
        self.outcome().toast = Some(toast);
    }

    /// Changes what decides the language, for the rest of this request and in its answer.
    pub fn address(&self, audience: Audience) {
        audience.take_over();
        self.outcome().audience = Some(audience);
    }

    /// Counts one use of `limit` by the caller: their account, or a stranger's network.
    pub async fn count(&self, limit: Limit) -> Reply<()> {
        let subject =
            self.scope().map_or_else(|| self.client.network(), |scope| scope.user.id.to_string());
        let counted = self.accounts.count(limit, &subject).await;
        if let Err(accounts::Error::TooManyAttempts(wait)) = counted {
            self.outcome().retry_after = Some(wait);
        }
        Ok(counted?)
    }

    /// The same caller with nothing in the session but `refill`, for rendering a page unseen.
    pub fn rehearsal(&self, refill: Refill) -> Self {
        let session = Session { refill: Some(refill), ..Session::default() };
        Self::at(
            self.places.clone(),
            self.accounts.clone(),
            self.client.clone(),
            self.scope.clone(),
            self.mailbox.clone(),
            session,
        )
    }

    /// The visitor is being shown `page`. Unless that is on the way in, they are no longer on their
    /// way to a guarded one.
    pub fn arrive_at(&self, page: Option<&LocalPath>) {
        let Some(page) = page.map(LocalPath::as_str) else { return };
        let is_on_the_way = paths::is_on_the_way_in(page.split('?').next().unwrap_or_default());
        self.outcome().session.return_to.take_if(|wanted| wanted == page || !is_on_the_way);
    }

    /// Gives the browser its log-in's new cookies.
    pub fn replace_cookies(&self, mut login: LoginCookie) {
        let mut outcome = self.outcome();
        outcome.browser = login.browser.take();
        outcome.login = Some(LoginChange::Start(login));
    }

    /// Gives the browser the log-in that `entry` earned, and says where it goes next.
    pub fn enter(&self, entry: Entry) -> Next {
        let Entry::LoggedIn(login) = entry else { return Next::to(paths::TWO_STEP) };
        // An account that is confirmed without a language has taken the present one.
        if login.language.is_some() || !login.confirmed {
            self.address(Audience::current().with_account(login.language.as_deref()));
        }
        let mut outcome = self.outcome();
        let earlier = std::mem::take(&mut outcome.session);
        let repeated = earlier.arrival.filter(|_| login.repeated || self.scope.is_none());
        let to = if login.should_set_password {
            // Saving the password leads on from there, but cancels a change of address.
            outcome.session.return_to =
                earlier.return_to.filter(|path| !path.starts_with(paths::CONFIRM_EMAIL));
            paths::SETTINGS.to_owned()
        } else {
            earlier.return_to.or(repeated).unwrap_or_else(|| self.signed_in().to_owned())
        };
        outcome.session.arrival = Some(to.clone());
        outcome.login = Some(LoginChange::Start(login.cookie));
        Next::to(to).saying(if login.confirmed {
            t!("Account confirmed successfully.")
        } else {
            t!("Welcome back!")
        })
    }

    /// Like [`Self::enter`] for a step that can lapse, which leads back to the log-in page.
    pub fn enter_or_start_again(&self, entry: accounts::Result<Entry>) -> Reply {
        match entry {
            Err(accounts::Error::Refused(reason)) => {
                Err(Refusal::Redirect(Next::to(paths::LOG_IN).warning(reason)))
            }
            entry => Ok(self.enter(entry?)),
        }
    }

    /// Gives the browser the log-in's new cookie after a password is saved, and says where it goes.
    pub fn carry_on(&self, login: LoginCookie) -> Next {
        self.replace_cookies(login);
        let session = &mut self.outcome().session;
        // The second half of a double click still has the old cookie, and so no scope.
        let repeated = session.arrival.take().filter(|_| self.scope.is_none());
        session.arrival = session.return_to.take().or(repeated);
        Next::to(session.arrival.as_deref().unwrap_or(paths::SETTINGS))
    }

    /// Keeps `secret` for [`Self::take_secret`], and leads to the page that shows it.
    pub fn show_once(&self, scope: &Scope, page: &str, secret: String) -> Next {
        self.outcome().session.secret = Some((scope.login.id, page.to_owned(), secret));
        Next::to(page)
    }

    /// What [`Self::show_once`] kept for this page and log-in. The second time, it is `None`.
    pub fn take_secret(&self, scope: &Scope, page: &str) -> Option<String> {
        let (login_id, _, secret) =
            self.outcome().session.secret.take_if(|(_, own, _)| own == page)?;
        (login_id == scope.login.id).then_some(secret)
    }

    /// Takes the log-in cookie away, and forgets whatever the browser was carrying.
    pub fn leave(&self) {
        *self.outcome() = Outcome { login: Some(LoginChange::End), ..Outcome::default() };
        self.address(Audience::current().with_account(None));
    }

    pub(crate) fn boot(&self) -> Boot {
        self.begin_page();
        let (config, session) = (&self.accounts.config, &self.outcome().session);
        Boot {
            site: Site {
                name: config.app_name.clone(),
                home: self.home().to_owned(),
                signed_in: self.signed_in().to_owned(),
                mode: config.mode,
                registration: self.accounts.registration(),
                has_api_tokens: self.accounts.api_token_prefix().is_some(),
                has_mailbox: self.mailbox.is_some(),
                passkey_host: config.passkey_host().map(str::to_owned),
            },
            viewer: self.scope().map(Viewer::from),
            toast: session.toast.clone(),
            refill: session.refill.clone(),
        }
    }
}

impl From<&Scope> for Viewer {
    fn from(Scope { user, login }: &Scope) -> Self {
        Self {
            id: user.id,
            email: user.email.clone(),
            remembered: login.remember,
            authenticated_at: login.authenticated_at.0,
            roles: user.roles.iter().map(str::to_owned).collect(),
        }
    }
}
