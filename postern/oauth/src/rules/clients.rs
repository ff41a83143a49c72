//! The programs that may ask for access, and how they prove who they are.

use std::time::Duration;

use accounts::clock::DAY;
use accounts::db::{Read, Tx};
use accounts::token::Digest;
use accounts::{Accounts, Time, Token, sql};

use super::{Error, Result, return_address};
use crate::settings::has_open_clients;

/// How long one that registered itself is kept if nobody connects it.
pub const UNUSED_LIFETIME: Duration = DAY.saturating_mul(7);

pub const UNKNOWN: Error =
    Error::Protocol("invalid_client", "the client is unknown, or its secret is wrong");

/// Who has vouched for a client.
#[derive(Clone, Copy, Debug, PartialEq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "kebab-case")]
pub enum Source {
    Operator,
    Itself,
    Document,
}

#[derive(Clone, sqlx::FromRow)]
pub struct Client {
    pub id: String,
    pub name: String,
    pub source: Source,
    pub secret: Option<Digest>,
    pub return_addresses: String,
    pub may_use_device: bool,
    pub resources: String,
    pub fresh_until: Option<Time>,
}

impl Client {
    /// A public one with a random id, which can do nothing but the code flow.
    pub fn new(source: Source, name: String, return_addresses: &[String]) -> Self {
        Self {
            // No hyphen, or a command could take it for a flag.
            id: format!("{:032x}", rand::random::<u128>()),
            name,
            source,
            secret: None,
            return_addresses: return_addresses.join(" "),
            may_use_device: false,
            resources: String::new(),
            fresh_until: None,
        }
    }

    /// Makes it confidential. The secret can never be read again.
    pub fn give_secret(&mut self) -> String {
        let secret = Token::random();
        self.secret = Some(secret.digest());
        secret.reveal()
    }

    pub fn is_verified(&self) -> bool {
        self.source == Source::Operator
    }

    pub fn needs_pkce(&self) -> bool {
        !self.is_verified() || self.secret.is_none()
    }

    /// The one that a request means. It may name none if the client has only one.
    pub fn return_address<'a>(&'a self, given: Option<&'a str>) -> Option<&'a str> {
        let mut own = self.return_addresses.split_whitespace();
        match given {
            Some(given) => own.any(|own| return_address::matches(own, given)).then_some(given),
            None => own.next().filter(|_| own.next().is_none()),
        }
    }

    /// A document's client takes the place of its earlier self.
    pub async fn save(&self, accounts: &Accounts) -> accounts::Result<()> {
        let now = accounts.now();
        (accounts.db)
            .execute(sql!(
                "INSERT INTO postern_oauth_clients AS c
                     (id, name, source, secret, return_addresses, may_use_device, resources, fresh_until, inserted_at, expires_at)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
                 ON CONFLICT (id) DO UPDATE SET name = $2, return_addresses = $5, fresh_until = $8,
                     expires_at = CASE WHEN c.expires_at > $10 THEN c.expires_at ELSE $10 END",
                self.id, self.name, self.source, self.secret, self.return_addresses, self.may_use_device,
                self.resources, self.fresh_until, now, (!self.is_verified()).then(|| now + UNUSED_LIFETIME),
            ))
            .await
            .map(drop)
    }

    /// Keeps it from being swept before `time`. Many people can share one, so its row is written about once a day.
    pub async fn keep_until(&self, tx: &mut Tx, time: Time) -> accounts::Result<()> {
        tx.execute(sql!(
            "UPDATE postern_oauth_clients SET expires_at = $3 WHERE id = $1 AND expires_at < $2",
            self.id,
            time,
            time + DAY,
        ))
        .await
        .map(drop)
    }
}

/// One that has named itself is known only while `OAUTH_OPEN_CLIENTS` is on.
pub async fn find(accounts: &Accounts, id: &str) -> accounts::Result<Option<Client>> {
    let client: Option<Client> = accounts.db.optional(sql!("SELECT * FROM postern_oauth_clients WHERE id = $1 AND (expires_at IS NULL OR expires_at > $2)", id, accounts.now())).await?;
    Ok(client.filter(|client| client.is_verified() || has_open_clients(accounts)))
}

/// A public client has nothing to prove. A secret is too long to guess, so tries are not counted.
pub async fn authenticate(accounts: &Accounts, id: &str, secret: Option<&str>) -> Result<Client> {
    let given = secret.and_then(Token::parse).map(|secret| secret.digest());
    let client = find(accounts, id).await?;
    client.filter(|client| client.secret.is_none() || client.secret == given).ok_or(UNKNOWN)
}

/// The operator's first, and each kind by age.
pub async fn list(accounts: &Accounts) -> accounts::Result<Vec<Client>> {
    (accounts.db)
        .all(sql!(
            "SELECT * FROM postern_oauth_clients WHERE expires_at IS NULL OR expires_at > $1
             ORDER BY source <> 'operator', inserted_at, id",
            accounts.now()
        ))
        .await
}

/// With all of its grants. Returns whether there was one. If it fails part of the way, call it again.
pub async fn remove(accounts: &Accounts, id: &str) -> accounts::Result<bool> {
    // First it gets a secret that nobody knows, so that it can get no further token.
    let stopped = accounts
        .db
        .execute(sql!(
            "UPDATE postern_oauth_clients SET secret = $2, return_addresses = '' WHERE id = $1",
            id,
            Token::random().digest()
        ))
        .await?;
    if stopped == 0 {
        return Ok(false);
    }
    // Delete the requests in their own statement, before the client. Answering a request locks the request and then
    // the client, so a cascade from the client could deadlock with it.
    accounts
        .db
        .execute(sql!("DELETE FROM postern_oauth_requests WHERE client_id = $1", id))
        .await?;
    let grants: Vec<(i64, i64)> = (accounts.db)
        .all(sql!("SELECT t.id, t.user_id FROM postern_oauth_grants g JOIN users_tokens t ON t.id = g.id WHERE g.client_id = $1", id))
        .await?;
    for (grant_id, user_id) in grants {
        if let Some((mut tx, user)) = accounts.begin_for(user_id).await? {
            accounts.end_grant(&mut tx, &user, grant_id).await?;
            tx.commit().await?;
        }
    }
    accounts
        .db
        .execute(sql!("DELETE FROM postern_oauth_clients WHERE id = $1", id))
        .await
        .map(|_| true)
}
