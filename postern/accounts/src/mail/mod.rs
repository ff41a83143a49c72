//! Mail: queued as an intent in the transaction that causes it, then written and sent by a worker.
#![cfg(feature = "server")]

mod application;
mod attempt;
mod language;
mod letter;
mod mailbox;
mod queue;
mod smtp;
mod smtp_url;
mod style;
pub(crate) mod wording;
mod worker;

pub use letter::{Letter, Mail};
pub use mailbox::{Mailbox, Origin};
pub(crate) use queue::Author;
pub use queue::{Intent, Queued};
pub use smtp::Relay;
pub use smtp_url::{Sender, SmtpUrl};
pub use style::{Layout, MailLayout, MailStyle};
pub use wording::test as test_letter;

/// Where mail goes.
#[derive(Clone)]
pub enum Mailer {
    Smtp(Relay),
    Mailbox(Mailbox),
}

/// Why a mail was not delivered, in plain words.
#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct DeliveryError {
    pub reason: String,
    /// The fault lies with this recipient, so trying again cannot help.
    pub is_final: bool,
}

impl Mailer {
    fn relay(&self) -> Option<&Relay> {
        match self {
            Self::Smtp(relay) => Some(relay),
            Self::Mailbox(_) => None,
        }
    }

    /// `position` is the mail's place in the queue.
    pub async fn send(&self, position: i64, mail: Mail) -> Result<(), DeliveryError> {
        match self {
            Self::Smtp(relay) => relay.send(mail).await,
            Self::Mailbox(mailbox) => {
                mailbox.receive(position, Origin::Application, mail);
                Ok(())
            }
        }
    }
}
