//! Where a log-in leads, and what the visitor is told there.

use accounts::logins::enter::{Entry, LoginCookie};
use languages::{Audience, t};

use super::{LoginChange, Visit};
use crate::kit::reply::{Next, Refusal, Reply};
use crate::paths;

impl Visit {
    /// Gives the browser its log-in's new cookies.
    pub fn replace_cookies(&self, mut login: LoginCookie) {
        let mut outcome = self.outcome();
        outcome.browser = login.browser.take();
        outcome.login = Some(LoginChange::Start(login));
    }

    /// Gives the browser the log-in that `entry` earned, and says where it goes next.
    pub fn enter(&self, entry: Entry) -> Next {
        let Entry::LoggedIn(login) = entry else { return Next::to(paths::TWO_STEP) };
        self.address(Audience::current().with_account(login.language.as_deref()));
        let mut outcome = self.outcome();
        let earlier = std::mem::take(&mut outcome.session);
        let repeated = earlier.arrival.filter(|_| login.repeated || self.scope.is_none());
        let to_connect = login.left_behind.provider.as_ref().map(|_| paths::SECURITY.to_owned());
        let wanted = earlier.return_to.or(to_connect);

        // A new password would cancel the change of address that they have come to confirm.
        let is_moving = wanted.as_ref().is_some_and(|path| path.starts_with(paths::CONFIRM_EMAIL));
        let is_leaving = login.is_unfinished
            && wanted.as_ref().is_some_and(|path| path.starts_with(paths::DATA));
        let mut to = if login.should_set_password && !is_moving && !is_leaving {
            outcome.session.return_to = wanted.or_else(|| Some(self.signed_in().to_owned()));
            let why = if login.left_behind.password { "?why=another-browser" } else { "" };
            [paths::CHOOSE_PASSWORD, why].concat()
        } else {
            wanted.or(repeated).unwrap_or_else(|| self.signed_in().to_owned())
        };
        if login.is_unfinished && !is_leaving {
            let onward = Some(std::mem::replace(&mut to, paths::WELCOME.to_owned()));
            match outcome.session.return_to {
                Some(_) => outcome.session.after_welcome = onward,
                None => outcome.session.return_to = onward,
            }
        }
        outcome.session.arrival = Some(to.clone());
        outcome.login = Some(LoginChange::Start(login.cookie));

        let greeting = if login.confirmed {
            t!("Account confirmed successfully.")
        } else {
            t!("Welcome back!")
        };
        Next::to(to).saying(match login.left_behind.provider {
            None => greeting.to_owned(),
            Some(provider) => [greeting, &t!(
                "{provider} was not connected, because you began in another browser. You can connect it in the security settings.",
                provider
            )]
            .join(" "),
        })
    }

    /// Like [`Self::enter`] for a step that can lapse, which leads back to the log-in page.
    pub fn enter_or_start_again(&self, entry: accounts::Result<Entry>) -> Reply {
        match entry {
            Err(accounts::Error::Refused(reason)) => {
                let again = Next::to(paths::LOG_IN).warning(reason);
                let instead = self.if_already_in(t!("That attempt to log in has ended."));
                Err(Refusal::Redirect(instead.unwrap_or(again)))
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

    /// Where someone goes whose account is now finished.
    #[cfg(feature = "welcome")]
    pub(crate) fn after_welcome(&self) -> Next {
        let session = &mut self.outcome().session;
        // The second half of a double click finds the account finished.
        let repeated = session.arrival.take().filter(|_| !self.is_unfinished);
        let onward =
            repeated.or_else(|| session.after_welcome.take()).or_else(|| session.return_to.take());
        session.arrival = onward.filter(|to| !to.starts_with(paths::WELCOME));
        let is_recent =
            self.caller().is_some_and(|scope| self.accounts.is_recently_authenticated(scope));
        match session.arrival.as_deref().unwrap_or(self.signed_in()) {
            // Choosing a password needs a recent log-in, and this one has aged while the form was open. The log-in
            // page would ask for a password that they do not have yet, so offer a mailed link instead.
            to if to.starts_with(paths::CHOOSE_PASSWORD) && !is_recent => {
                Next::to(self.form_that_sends_a_link())
            }
            to => Next::to(to),
        }
    }

    /// For someone who is logged in, and is at a step that they do not need.
    pub(crate) fn way_on(&self) -> &'static str {
        if self.is_unfinished { paths::WELCOME } else { self.signed_in() }
    }

    /// For a step of a log-in that is over, as after Back or in an older tab. Someone who needs no log-in
    /// has lost nothing by that, and is told `news` and who they are, in place of an error.
    pub(crate) fn if_already_in(&self, news: &str) -> Option<Next> {
        let email = &self.caller().filter(|_| !self.needs_a_log_in())?.user.email;
        let text = [news, &t!("You are logged in as {email}.", email)].join(" ");
        Some(Next::to(self.way_on()).saying(text.trim()))
    }

    /// Whether the visitor is a stranger, or has been asked to re-authenticate.
    pub(crate) fn needs_a_log_in(&self) -> bool {
        self.caller().is_none_or(|scope| {
            !self.accounts.is_recently_authenticated(scope)
                && self.outcome().session.return_to.is_some()
        })
    }
}
