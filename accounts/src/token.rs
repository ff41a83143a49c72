//! Random secrets, their stored digests, and the mailed ones among the rows of `users_tokens`.

use std::fmt;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest as _, Sha256};

use crate::db::Tx;
use crate::rules::{ascii_form, is_invisible};
use crate::{Accounts, Result, Time, sql};

/// A token's length as text.
const TEXT_LENGTH: usize = 43;

/// 32 random bytes, as they travel in a link or a cookie. Never stored, and never printed.
#[derive(Clone, PartialEq, Eq)]
pub struct Token([u8; 32]);

impl Token {
    pub fn random() -> Self {
        Self(rand::random())
    }

    pub fn parse(text: &str) -> Option<Self> {
        URL_SAFE_NO_PAD.decode(text).ok()?.try_into().ok().map(Self)
    }

    /// The token at the end of a link. Mail programs, trackers and people add to a link's end, and
    /// break it across lines.
    pub fn in_link(end_of_link: &str) -> Option<Self> {
        let mut chars = end_of_link.chars().map(ascii_form);
        let is_gap = |c: &char| c.is_whitespace() || is_invisible(*c);
        let text: String = chars.by_ref().filter(|c| !is_gap(c)).take(TEXT_LENGTH).collect();
        Self::parse(&text).filter(|_| !chars.next().is_some_and(|c| c.is_ascii_alphanumeric()))
    }

    pub(crate) fn from_digest(keyed: &Digest) -> Self {
        Self(keyed.prefix())
    }

    pub fn reveal(&self) -> String {
        URL_SAFE_NO_PAD.encode(self.0)
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

/// What the database holds in a secret's place.
#[derive(Clone, PartialEq, Eq, sqlx::Type)]
#[sqlx(transparent, no_pg_array)]
pub struct Digest(pub(crate) Vec<u8>);

impl Digest {
    /// SHA-256, which suits only secrets that are too long to guess.
    pub(crate) fn of(secret: &[u8]) -> Self {
        Self(Sha256::digest(secret).to_vec())
    }

    pub(crate) fn prefix<const N: usize>(&self) -> [u8; N] {
        std::array::from_fn(|index| self.0[index])
    }

    /// The digest of the token at the end of a link, if it is well formed.
    pub(crate) fn of_link(token: &str) -> Result<Self> {
        Token::in_link(token).map(|token| token.digest()).ok_or(crate::Error::InvalidLink)
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Digest(..)")
    }
}

/// A link or code to be recorded.
pub(crate) struct Grant<'a> {
    pub user_id: i64,
    pub context: &'a str,
    pub sent_to: &'a str,
    pub subject_id: Option<i64>,
    pub lifetime: Duration,
}

/// A link that has been recorded.
pub(crate) struct Link {
    pub url: String,
    pub token: Digest,
}

impl Accounts {
    pub(crate) async fn grant(&self, tx: &mut Tx, token: &Digest, grant: &Grant<'_>) -> Result<()> {
        let now: Time = self.now();
        tx.execute(sql!(
            "INSERT INTO users_tokens
                 (user_id, token, context, sent_to, subject_id, inserted_at, expires_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7)",
            grant.user_id,
            token,
            grant.context,
            grant.sent_to,
            grant.subject_id,
            now,
            now + grant.lifetime,
        ))
        .await?;
        Ok(())
    }

    /// Records a new token and returns the link that carries it, under `path`.
    pub(crate) async fn mint_link(
        &self,
        tx: &mut Tx,
        path: &str,
        grant: &Grant<'_>,
    ) -> Result<Link> {
        let token = Token::random();
        self.grant(tx, &token.digest(), grant).await?;
        Ok(Link {
            url: self.config.url(&format!("{path}/{}", token.reveal())),
            token: token.digest(),
        })
    }
}

/// Uses up a single-use token. Of any number of racing callers, exactly one gets `true`.
pub(crate) async fn spend(tx: &mut Tx, token: &Digest) -> Result<bool> {
    Ok(tx.execute(sql!("DELETE FROM users_tokens WHERE token = $1", token)).await? == 1)
}

/// `length` characters drawn from `alphabet`, with a hyphen after each `group`.
pub(crate) fn random_code(alphabet: &[u8], length: usize, group: usize) -> String {
    let mut code = String::new();
    for index in 0..length {
        if index > 0 && index % group == 0 {
            code.push('-');
        }
        code.push(char::from(alphabet[rand::random_range(0..alphabet.len())]));
    }
    code
}

/// A code as people type it, on any keyboard, reduced to the capitals and digits that it stands for.
pub(crate) fn normalise_code(typed: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    // Someone with a Cyrillic or Greek keyboard copies the letters that it seems to have.
    const LOOK_ALIKES: (&str, &str) = ("АВСЕНКМРТХУΑΒΕΖΗΚΜΝΡΤΥΧ", "ABCEHKMPTXYABEZHKMNPTYX");
    let latin = |c: char| {
        let mut pairs = LOOK_ALIKES.0.chars().zip(LOOK_ALIKES.1.chars());
        pairs.find(|(alike, _)| *alike == c).map_or(c, |(_, latin)| latin)
    };
    let capitals = typed.nfkc().map(ascii_form).flat_map(char::to_uppercase);
    capitals.map(latin).filter(char::is_ascii_alphanumeric).collect()
}
