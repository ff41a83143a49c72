//! Links and codes, as rows of `users_tokens`.

use std::time::Duration;

use crate::base::token::Digest;
use crate::db::Tx;
use crate::{Accounts, Result, Time, Token, sql};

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
        .await
        .map(drop)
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
