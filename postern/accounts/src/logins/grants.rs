//! What a person has let a program do, as through OAuth. An extension keeps the details.
//!
//! A grant and its access tokens are rows of `users_tokens`, so they are checked and swept as log-ins are, and
//! whatever ends an account's API tokens ends them too.

pub use super::access::Access;
use crate::db::{Read, Tx};
use crate::{Accounts, Bond, Error, Result, Scope, Time, Token, User, sql, users};

/// What an access token begins with. No API token does, as a project's name has no full stop.
pub const ACCESS_TOKEN_PREFIX: &str = "oat.";
/// The most access tokens that one grant may have. Issuing another deletes the oldest.
const MAX_ACCESS_TOKENS: i64 = 50;

impl Accounts {
    /// Looks up an access token, given without its prefix. What it may do is in the result's `login.access`.
    pub async fn scope_of_access_token(&self, token: &Token) -> Result<Option<Scope>> {
        let Some(scope) = self.live(token).await? else { return Ok(None) };
        let Some(access) = &scope.login.access else { return Ok(None) };
        Ok(self.has_bond(&scope.user, access.bond()).await?.then_some(scope))
    }

    /// All that the account's grants can be bound to.
    pub async fn bonds_of(&self, user: &User) -> Result<Vec<Bond>> {
        let mut all: Vec<Bond> = Vec::new();
        for feature in self.features() {
            all.extend(feature.bonds(self, user).await?);
        }
        Ok(all)
    }

    /// Whether the account still has the [`Bond`] with this key. A `key` of `None` needs no bond, and gives true.
    pub async fn has_bond(&self, user: &User, key: Option<&str>) -> Result<bool> {
        let Some(key) = key else { return Ok(true) };
        Ok(self.bonds_of(user).await?.iter().any(|bond| bond.key == key))
    }

    /// Begins a change to an account's grants, when its owner is not the caller. It is `None` if the account
    /// is disabled or gone.
    pub async fn begin_for(&self, user_id: i64) -> Result<Option<(Tx, User)>> {
        let mut tx = self.db.begin().await?;
        Ok(users::lock_enabled(&mut tx, user_id).await?.map(|user| (tx, user)))
    }

    /// `tx` is from [`Self::begin_as`], and `program` is the same for all of one program's grants. Returns the
    /// id of its row, for a foreign key with `ON DELETE CASCADE`.
    pub async fn open_grant(
        &self,
        tx: &mut Tx,
        scope: &Scope,
        program: &str,
        until: Time,
    ) -> Result<i64> {
        let login = &scope.in_a_browser()?.login;
        let (id,): (i64,) = tx
            .one(sql!(
                "INSERT INTO users_tokens (user_id, token, context, name, authenticated_at, has_two_factors, inserted_at, expires_at)
                 SELECT user_id, $2, 'grant', $3, authenticated_at, has_two_factors, $4, $5 FROM users_tokens WHERE id = $1
                 RETURNING id",
                login.id, Token::random().digest(), program, self.now(), until,
            ))
            .await?;
        Ok(id)
    }

    /// Gives an access token with its prefix, and makes the grant last until `grant_ends`. `tx` has locked the
    /// account. It fails with [`Error::NotLoggedIn`] if the grant has ended.
    pub async fn issue_access_token(
        &self,
        tx: &mut Tx,
        grant_id: i64,
        access: &Access,
        (token_ends, grant_ends): (Time, Time),
    ) -> Result<String> {
        let (token, now) = (Token::random(), self.now());
        let grant: Option<(i64, Time, bool)> = tx
            .optional(sql!(
                "UPDATE users_tokens SET expires_at = $2, last_used_at = $3
                 WHERE id = $1 AND context = 'grant' AND expires_at > $3 RETURNING user_id, authenticated_at, has_two_factors",
                grant_id, grant_ends, now,
            ))
            .await?;
        let (user_id, authenticated_at, has_two_factors) = grant.ok_or(Error::NotLoggedIn)?;
        tx.execute(sql!(
            "INSERT INTO users_tokens
                 (user_id, token, context, name, subject_id, authenticated_at, last_used_at, inserted_at, expires_at, has_two_factors)
             VALUES ($1, $2, 'access', $3, $4, $5, $6, $6, $7, $8)",
            user_id, token.digest(), access, grant_id, authenticated_at, now, token_ends, has_two_factors,
        ))
        .await?;
        tx.execute(sql!(
            "DELETE FROM users_tokens WHERE user_id = $1 AND context = 'access' AND subject_id = $2 AND id <=
                 (SELECT id FROM users_tokens WHERE user_id = $1 AND context = 'access' AND subject_id = $2
                  ORDER BY id DESC LIMIT 1 OFFSET $3)",
            user_id, grant_id, MAX_ACCESS_TOKENS,
        ))
        .await?;
        Ok(format!("{ACCESS_TOKEN_PREFIX}{}", token.reveal()))
    }

    /// With its access tokens. `tx` has locked the account.
    pub async fn end_grant(&self, tx: &mut Tx, user: &User, grant_id: i64) -> Result<()> {
        tx.execute(sql!(
            "DELETE FROM users_tokens WHERE user_id = $1
                 AND (context = 'grant' AND id = $2 OR context = 'access' AND subject_id = $2)",
            user.id,
            grant_id,
        ))
        .await
        .map(drop)
    }

    /// Ends the one access token that `scope` is of, and leaves its grant.
    pub async fn end_access_token(&self, scope: &Scope) -> Result<()> {
        let id = scope.login.id;
        self.db
            .execute(sql!("DELETE FROM users_tokens WHERE id = $1 AND context = 'access'", id))
            .await
            .map(drop)
    }
}
