//! What a person has allowed a program, as it is stored.

use accounts::db::{Param, Query, Read};
use accounts::token::Digest;
use accounts::{Accounts, Bond, Result, Time};

/// The most grants that an account keeps for one program; each device, process or log-in has its own. The least
/// recently used are ended first. Grants whose code is still unused are counted separately, against the same limit,
/// so that they cannot push out working ones.
pub const MAX_OF_ONE_PROGRAM: usize = 20;

#[derive(Clone, sqlx::FromRow)]
pub struct Grant {
    pub id: i64,
    pub user_id: i64,
    pub client_id: String,
    pub resource: String,
    pub scopes: String,
    pub bond: Option<String>,
    pub return_address: Option<String>,
    pub is_address_implied: bool,
    pub nonce: Option<String>,
    pub challenge: Option<String>,
    /// `None` until its code is used.
    pub refresh: Option<Digest>,
    pub authenticated_at: Time,
    /// Of the log-in that allowed it.
    pub has_two_factors: bool,
    pub last_used_at: Option<Time>,
    pub expires_at: Time,
}

impl Grant {
    /// `bonds` are all that its owner has.
    pub fn is_upheld_by(&self, bonds: &[Bond]) -> bool {
        self.bond.as_ref().is_none_or(|key| bonds.iter().any(|bond| bond.key == *key))
    }
}

/// What grants are looked up by.
pub enum By<'a> {
    Id(i64),
    Owner(i64),
    Code(&'a Digest),
    Family(&'a Digest),
}

/// Those that have not expired, the last used first.
pub async fn all(accounts: &Accounts, from: impl Read, by: By<'_>) -> Result<Vec<Grant>> {
    let (column, value): (&str, &dyn Param) = match &by {
        By::Id(id) => ("g.id", id),
        By::Owner(id) => ("t.user_id", id),
        By::Code(digest) => ("g.code", *digest),
        By::Family(digest) => ("g.family", *digest),
    };
    let statement = format!(
        "SELECT g.*, t.user_id, t.authenticated_at, t.has_two_factors, t.last_used_at, t.expires_at
         FROM postern_oauth_grants g JOIN users_tokens t ON t.id = g.id
         WHERE {column} = $1 AND t.expires_at > $2 ORDER BY coalesce(t.last_used_at, t.inserted_at) DESC, g.id DESC"
    );
    from.all(Query::assembled(statement, &[value, &accounts.now()])).await
}

pub async fn find(accounts: &Accounts, from: impl Read, by: By<'_>) -> Result<Option<Grant>> {
    Ok(all(accounts, from, by).await?.pop())
}
