//! What the words of every mail share. Nothing that a visitor typed goes into a subject.

use languages::{Language, t};

use super::Letter;
use crate::base::token::random_code;
use crate::{Config, EmailAddress};

pub fn not_asked() -> &'static str {
    t!("If you did not ask for this, you can ignore this email.")
}

/// Mail clients fold mails with the same subject into a thread, and hide the newest link in it.
pub fn unthreaded(subject: &str) -> String {
    let code = random_code(b"bcdfghjkmnpqrstvwxz", 6, 6);
    format!("{subject} {}", t!("after a subject": "(ref. {code})", code))
}

/// For a command, and so in English.
pub fn test(config: &Config, to: EmailAddress) -> Letter {
    let site = &config.app_name;
    plain(
        to,
        format!("Test email from {site}"),
        format!("{site} can send email."),
        "The site's operator sent this as a test.",
    )
}

pub fn plain(to: EmailAddress, subject: String, opening: String, closing: &str) -> Letter {
    Letter {
        to,
        subject,
        opening,
        action: None,
        code: None,
        tokens: Vec::new(),
        language: Language::current(),
        closing: closing.to_owned(),
    }
}
