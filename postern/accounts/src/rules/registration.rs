use languages::t;
use serde::{Deserialize, Serialize};

/// Whether strangers may make an account.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Registration {
    #[default]
    Open,
    ByInvitation,
    Closed,
}

impl Registration {
    pub fn is_open(self) -> bool {
        self == Self::Open
    }

    /// What a stranger is told, if they may not.
    pub fn refusal(self) -> Option<&'static str> {
        match self {
            Self::Open => None,
            Self::ByInvitation => Some(t!("Registration is by invitation only.")),
            Self::Closed => Some(t!("Registration is closed.")),
        }
    }
}
