//! Random secrets, their stored digests, and the mailed ones among the rows of `users_tokens`.

use std::fmt;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest as _, Sha256};

use crate::db::Tx;
use crate::{Accounts, Result, Time, sql};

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
        Token::parse(token.trim()).map(|token| token.digest()).ok_or(crate::Error::InvalidLink)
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
    ) -> Result<String> {
        let token = Token::random();
        self.grant(tx, &token.digest(), grant).await?;
        Ok(self.config.url(&format!("{path}/{}", token.reveal())))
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

/// A code as people type it, reduced to its letters and digits, with a to z in upper case.
pub(crate) fn normalise_code(typed: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    typed.nfkc().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_uppercase()).collect()
}
