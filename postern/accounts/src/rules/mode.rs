use serde::{Deserialize, Serialize};

/// The ways in that an installation offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    #[default]
    Link,
    LinkOnly,
    Password,
    PasswordWithoutMail,
}

impl Mode {
    /// Whether the log-in page offers a mailed link. If not, registration asks for a password.
    pub fn offers_links(self) -> bool {
        matches!(self, Self::Link | Self::LinkOnly)
    }

    pub fn has_passwords(self) -> bool {
        self != Self::LinkOnly
    }

    pub fn has_mail(self) -> bool {
        self != Self::PasswordWithoutMail
    }
}
