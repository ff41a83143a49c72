//! A person's answer to a request.

use std::collections::HashSet;

use accounts::activity::Event;
use accounts::clock::MINUTE;
use accounts::db::{Read, Tx};
use accounts::limits::Limit;
use accounts::{Accounts, Bond, Client as Visitor, Error, Result, Scope, Token, User, sql};
use languages::t;

use super::clients::{self, Client};
use super::grants::{self, By, Grant, MAX_OF_ONE_PROGRAM};
use super::requests::{self, Request};
use super::{return_address, scopes};
use crate::{Resource, resource};

const ANSWERS: Limit = Limit::new("oauth-answers", 200, 10);
const MAX_PROGRAMS: usize = 100;

/// A request, with all that is needed to put it to a person.
pub struct Question {
    pub token: Token,
    pub request: Request,
    pub client: Client,
    pub resource: &'static Resource,
}

impl Question {
    /// `None` if it has expired, or its client, return address or resource has gone since.
    pub async fn find(accounts: &Accounts, token: Token) -> Result<Option<Self>> {
        let Some(request) = requests::find(accounts, &token).await? else { return Ok(None) };
        let address = request.return_address.as_deref();
        let client = clients::find(accounts, &request.client_id).await?;
        let client =
            client.filter(|own| address.is_none() || own.return_address(address).is_some());
        let found = client.zip(resource::at(accounts, &request.resource));
        Ok(found.map(|(client, resource)| Self { token, request, client, resource }))
    }

    pub fn needs_a_new_log_in(&self, scope: &Scope) -> bool {
        scope.login.authenticated_at.0 < self.request.authenticated_since.0
    }

    /// Whether the person has allowed this before, and need not be asked again. That holds only for the
    /// operator's clients, and among those not for one that any program on the person's computer could pose as.
    pub async fn is_settled(&self, accounts: &Accounts, scope: &Scope) -> Result<bool> {
        let Self { request, client, resource, .. } = self;
        let is_native = request.return_address.as_deref().is_none_or(return_address::is_native);
        if request.must_ask
            || resource.is_for_a_team
            || !client.is_verified()
            || is_native && client.secret.is_none()
        {
            return Ok(false);
        }
        let earlier = grants::all(accounts, &accounts.db, By::Owner(scope.user.id)).await?;
        Ok(earlier.iter().any(|own| self.is_covered_by(own)))
    }

    fn is_covered_by(&self, grant: &Grant) -> bool {
        (&grant.client_id, &grant.resource) == (&self.client.id, &self.request.resource)
            && scopes::covers(&grant.scopes, &self.request.scopes)
    }

    /// Ends the grants that have died with their bond, and the oldest of this client's that are unused. Returns
    /// those that the account had.
    async fn make_room(
        &self,
        accounts: &Accounts,
        tx: &mut Tx,
        user: &User,
        bonds: &[Bond],
    ) -> Result<Vec<Grant>> {
        let all = grants::all(accounts, &mut *tx, By::Owner(user.id)).await?;
        let (alive, dead): (Vec<Grant>, Vec<Grant>) =
            all.into_iter().partition(|own| own.is_upheld_by(bonds));
        let others: HashSet<&str> = alive
            .iter()
            .map(|own| own.client_id.as_str())
            .filter(|id| *id != self.client.id)
            .collect();
        if others.len() >= MAX_PROGRAMS {
            return Err(Error::Refused(
                t!("This account has as many connected programs as it can. Disconnect one first.")
                    .to_owned(),
            ));
        }
        let unused =
            alive.iter().filter(|own| own.client_id == self.client.id && own.refresh.is_none());
        for surplus in dead.iter().chain(unused.skip(MAX_OF_ONE_PROGRAM - 1)) {
            accounts.end_grant(tx, user, surplus.id).await?;
        }
        Ok(alive)
    }

    /// Returns the code, which a device has no use for. It is `None` if the request has been answered otherwise, or
    /// the code has been used. A second press by the same log-in gives the same code.
    pub async fn allow(
        &self,
        accounts: &Accounts,
        scope: &Scope,
        bond: Option<&str>,
        visitor: &Visitor,
    ) -> Result<Option<Token>> {
        let Self { token, request, client, .. } = self;
        accounts.count(ANSWERS, &scope.user.id.to_string()).await?;
        let code = accounts
            .config
            .keys
            .derive("oauth-code", &format!("{} {}", token.reveal(), scope.login.id));
        let (digest, until) = match &request.device_code {
            Some(digest) => (digest.clone(), request.expires_at),
            None => (code.digest(), accounts.now() + MINUTE),
        };
        let bonds = accounts.bonds_of(&scope.user).await?;
        let (mut tx, user) = accounts.begin_as(scope).await?;
        if !self.answer(&mut tx, true).await? {
            let earlier = grants::find(accounts, &mut tx, By::Code(&digest)).await?;
            let is_good = |own: Grant| {
                own.user_id == user.id && (own.refresh.is_none() || request.device_code.is_some())
            };
            return Ok(earlier.is_some_and(is_good).then_some(code));
        }
        let earlier = self.make_room(accounts, &mut tx, &user, &bonds).await?;
        // Always record a device's connection, even to a program that was allowed before: an attacker's device would
        // use the same client id as the owner's.
        if request.device_code.is_some()
            || !earlier.iter().any(|own| self.is_covered_by(own) && own.bond.as_deref() == bond)
        {
            accounts
                .record(&mut tx, &user, Event::ProgramConnected, Some(&client.name), Some(visitor))
                .await?;
        }
        let id = accounts.open_grant(&mut tx, scope, &client.id, until).await?;
        tx.execute(sql!(
            "INSERT INTO postern_oauth_grants
                 (id, client_id, resource, scopes, bond, code, return_address, is_address_implied, nonce, challenge)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
            id, client.id, request.resource, request.scopes, bond.map(str::to_owned), digest,
            request.return_address, request.is_address_implied, request.nonce, request.challenge,
        ))
        .await?;
        tx.commit().await.map(|()| Some(code))
    }

    /// Returns false if it has been allowed already.
    pub async fn deny(&self, accounts: &Accounts) -> Result<bool> {
        let mut tx = accounts.db.begin().await?;
        let is_denied = self.answer(&mut tx, false).await?
            || tx
                .exists(sql!(
                    "SELECT 1 FROM postern_oauth_requests WHERE id = $1 AND NOT is_allowed",
                    self.token.digest()
                ))
                .await?;
        tx.commit().await.map(|()| is_denied)
    }

    /// Returns whether this is its first answer.
    async fn answer(&self, tx: &mut Tx, is_allowed: bool) -> Result<bool> {
        let answered = tx
            .execute(sql!("UPDATE postern_oauth_requests SET is_allowed = $2 WHERE id = $1 AND is_allowed IS NULL", self.token.digest(), is_allowed))
            .await?;
        Ok(answered == 1)
    }
}
