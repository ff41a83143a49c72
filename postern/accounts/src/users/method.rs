use super::User;

/// A first factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "kebab-case")]
pub enum Method {
    Link,
    Code,
    Password,
    Passkey,
    OperatorLink,
    Provider,
    Invitation,
}

impl Method {
    /// Whether passing it shows that the visitor reads the account's mail. The operator, or a
    /// provider, vouches for an account that has no other standing.
    pub(crate) fn confirms(self, user: &User) -> bool {
        match self {
            Self::Link | Self::Code => user.confirmed_at.is_none(),
            Self::OperatorLink | Self::Provider | Self::Invitation => user.is_unclaimed(),
            Self::Password | Self::Passkey => false,
        }
    }

    /// As the activity stores it.
    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Link => "an email link",
            Self::Code => "an email code",
            Self::Password => "a password",
            Self::Passkey => "a passkey",
            Self::OperatorLink => "a link from the site's operator",
            Self::Provider => "a provider",
            Self::Invitation => "an invitation",
        }
    }

    /// The reverse of [`Self::in_words`].
    pub(crate) fn named(words: &str) -> Option<Self> {
        use Method::*;
        let all = [Link, Code, Password, Passkey, OperatorLink, Provider, Invitation];
        all.into_iter().find(|method| method.in_words() == words)
    }

    /// Whether it can be used again and again, with no help from mail or the operator.
    pub(crate) fn stands_alone(self) -> bool {
        matches!(self, Self::Password | Self::Passkey | Self::Provider)
    }
}
