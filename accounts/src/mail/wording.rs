//! The words of every mail. Nothing that a visitor typed goes into a subject.

use std::time::Duration;

use super::letter::{Action, Letter};
use crate::activity::Event;
use crate::clock::duration_in_words;
use crate::rules::paths;
use crate::token::random_code;
use crate::{Config, EmailAddress, Time};

const NOT_ASKED: &str = "If you did not ask for this, you can ignore this email.";

pub fn confirm_account(config: &Config, to: EmailAddress, url: String, code: String) -> Letter {
    let site = &config.app_name;
    let subject = format!("Confirm your {site} account");
    let opening = format!("Welcome to {site}. Use this link to confirm your account:");
    way_in(config, to, subject, opening, Action { label: "Confirm my account", url }, code)
}

pub fn log_in(config: &Config, to: EmailAddress, url: String, code: String) -> Letter {
    let site = &config.app_name;
    let opening = format!("Use this link to log in to {site}:");
    way_in(config, to, format!("Log in to {site}"), opening, Action { label: "Log in", url }, code)
}

pub fn already_registered(config: &Config, to: EmailAddress, url: String, code: String) -> Letter {
    let site = &config.app_name;
    let opening = format!(
        "Someone tried to register this address at {site}, but you already have an account. \
         If that was you, use this link to log in:"
    );
    way_in(config, to, format!("Log in to {site}"), opening, Action { label: "Log in", url }, code)
}

pub fn reset_password(config: &Config, to: EmailAddress, url: String, code: String) -> Letter {
    let site = &config.app_name;
    let subject = format!("Choose a new {site} password");
    let opening = format!("Use this link to log in to {site} and choose a new password:");
    way_in(config, to, subject, opening, Action { label: "Log in", url }, code)
}

fn way_in(
    config: &Config,
    to: EmailAddress,
    subject: String,
    opening: String,
    action: Action,
    code: String,
) -> Letter {
    let lifetime = duration_in_words(config.link_lifetime);
    let closing =
        format!("The link and the code work once, for {lifetime}. Don't share them. {NOT_ASKED}");
    Letter {
        to,
        subject: unthreaded(&subject),
        opening,
        action: Some(action),
        code: Some(code),
        tokens: Vec::new(),
        closing,
    }
}

/// Mail clients fold mails with the same subject into a thread, and hide the newest link in it.
fn unthreaded(subject: &str) -> String {
    format!("{subject} (ref. {})", random_code(b"bcdfghjkmnpqrstvwxz", 6, 6))
}

pub fn confirm_email(config: &Config, to: EmailAddress, url: String) -> Letter {
    let (site, lifetime) = (&config.app_name, duration_in_words(config.email_change_lifetime));
    Letter {
        subject: unthreaded(&format!("Confirm your new email for {site}")),
        opening: format!("Use this link to make {to} the address of your {site} account:"),
        action: Some(Action { label: "Confirm new email", url }),
        code: None,
        tokens: Vec::new(),
        closing: format!("The link works once, for {lifetime}. {NOT_ASKED}"),
        to,
    }
}

pub fn email_changed(
    config: &Config,
    to: EmailAddress,
    new_email: &str,
    url: String,
    lifetime: Duration,
    until: Time,
) -> Letter {
    let (site, lifetime, until) = (&config.app_name, duration_in_words(lifetime), until.in_words());
    Letter {
        to,
        subject: unthreaded(&format!("Your {site} email was changed")),
        opening: format!(
            "The address of your {site} account was changed to {new_email}. \
             If that was not you, use this link to undo the change and get the account back:"
        ),
        action: Some(Action { label: "Undo this change", url }),
        code: None,
        tokens: Vec::new(),
        closing: format!(
            "The link works for {lifetime}, until {until}. If you made the change, you can ignore this email."
        ),
    }
}

pub fn address_in_use(config: &Config, to: EmailAddress) -> Letter {
    let site = &config.app_name;
    let opening = format!(
        "Someone asked to move a {site} account to this address, but it already belongs to \
         another account. Nothing has changed."
    );
    plain(to, format!("This address is already in use at {site}"), opening, NOT_ASKED)
}

pub fn address_held(config: &Config, to: EmailAddress, until: Time) -> Letter {
    let (site, until) = (&config.app_name, until.in_words());
    let opening = format!(
        "Someone tried to register this address at {site}. An account moved away from it recently, \
         and it is held until {until} so that the move can be undone. You can register after that."
    );
    plain(to, format!("This address is on hold at {site}"), opening, NOT_ASKED)
}

/// The events that the owner is told of, and in what words.
pub const NOTICES: [(Event, &str); 9] = [
    (Event::PasswordSaved, "Your password was changed"),
    (Event::SecondStepBlocked, "Too many wrong codes were tried at the second step"),
    (Event::EmailChangeUndone, "The email change was undone"),
    (Event::PasskeyAdded, "A passkey was added"),
    (Event::PasskeyRemoved, "A passkey was removed"),
    (Event::AuthenticatorOn, "The authenticator app was turned on"),
    (Event::AuthenticatorOff, "The authenticator app was turned off"),
    (Event::RecoveryCodesReplaced, "New recovery codes were made"),
    (Event::RecoveryCodeUsed, "A recovery code was used"),
];

pub fn notice_of(event: Event) -> Option<&'static str> {
    NOTICES.into_iter().find(|(noticed, _)| *noticed == event).map(|(_, words)| words)
}

pub fn notice(config: &Config, to: EmailAddress, what: &str, at: Time) -> Letter {
    let (site, at) = (&config.app_name, at.in_words());
    let closing = "If that was you, there is nothing to do. If it was not, log in now, log out all \
                   other devices and check your settings.";
    Letter {
        action: Some(Action { label: "Review your devices", url: config.url(paths::DEVICES) }),
        ..plain(
            to,
            format!("{site}: {what}"),
            format!("{what} for your {site} account, on {at}."),
            closing,
        )
    }
}

pub fn test(config: &Config, to: EmailAddress) -> Letter {
    let site = &config.app_name;
    plain(
        to,
        format!("Test email from {site}"),
        format!("{site} can send email."),
        "The site's operator sent this as a test.",
    )
}

fn plain(to: EmailAddress, subject: String, opening: String, closing: &str) -> Letter {
    Letter {
        to,
        subject,
        opening,
        action: None,
        code: None,
        tokens: Vec::new(),
        closing: closing.to_owned(),
    }
}
