//! Turning a code or a refresh token into tokens, and ending them.

use std::time::Duration;

use accounts::clock::{DAY, HOUR, MINUTE};
use accounts::db::{Read, Tx};
use accounts::limits::Limit;
use accounts::logins::grants::{ACCESS_TOKEN_PREFIX, Access};
use accounts::{Accounts, Scope, Token, User, sql};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::digest::{SHA256, digest};

use super::clients::Client;
use super::grants::{self, By, Grant, MAX_OF_ONE_PROGRAM};
use super::keys::Signer;
use super::parameters::Parameters;
use super::{
    Error, Result, claims, device, invalid_grant, invalid_request, return_address, scopes,
};
use crate::resource::{self, OPENID};

pub const ACCESS_LIFETIME: Duration = HOUR;
/// A grant ends when it has not been refreshed for this long.
const IDLE_LIFETIME: Duration = DAY.saturating_mul(90);
/// For this long a refresh token can be used again, as by another process that shares it.
const GRACE: Duration = MINUTE;
const MAX_REFRESHES: i64 = 100;
const REFRESHES: Limit = Limit::new("oauth-refreshes", MAX_REFRESHES, 10);

pub struct Tokens {
    pub access: String,
    pub refresh: String,
    pub id: Option<String>,
    pub scopes: String,
}

/// `family` identifies the grant and never changes; `secret` changes at each refresh. So reuse of a replaced token is
/// detected without storing old tokens, and only someone who has held one can end the grant that way.
#[derive(Clone)]
struct RefreshToken {
    family: Token,
    secret: Token,
}

impl RefreshToken {
    const PREFIX: &str = "ort.";

    fn parse(text: &str) -> Option<Self> {
        let (family, secret) = text.strip_prefix(Self::PREFIX)?.split_once('.')?;
        Some(Self { family: Token::parse(family)?, secret: Token::parse(secret)? })
    }

    fn reveal(&self) -> String {
        format!("{}{}.{}", Self::PREFIX, self.family.reveal(), self.secret.reveal())
    }

    /// The token that replaces this one. It is derived, not random, so that processes which refresh with the same
    /// token all get the same replacement.
    fn successor(&self, accounts: &Accounts) -> Self {
        Self {
            secret: accounts.config.keys.derive("oauth-refresh", &self.reveal()),
            ..self.clone()
        }
    }
}

const DEAD: Error = Error::Protocol(
    "invalid_grant",
    "the code or refresh token is unknown, has expired, or was revoked",
);

/// A grant under its owner's lock.
struct Locked<'a> {
    accounts: &'a Accounts,
    client: &'a Client,
    tx: Tx,
    user: User,
    grant: Grant,
    scopes: String,
    signer: Option<Signer>,
}

impl<'a> Locked<'a> {
    /// All that reads the database by another connection comes before the lock.
    async fn new(
        accounts: &'a Accounts,
        client: &'a Client,
        grant: &Grant,
        scopes: String,
        given: &Parameters,
    ) -> Result<Self> {
        let resource = resource::at(accounts, &grant.resource).ok_or(DEAD)?;
        if let Some(url) = given.optional("resource")?
            && !resource::named(accounts, url).is_some_and(|own| std::ptr::eq(own, resource))
        {
            return Err(Error::Protocol("invalid_target", "the grant is for another resource"));
        }
        if grant.bond.is_some() {
            let user = accounts
                .db
                .optional(sql!("SELECT * FROM users WHERE id = $1", grant.user_id))
                .await?;
            if !accounts.has_bond(&user.ok_or(DEAD)?, grant.bond.as_deref()).await? {
                return Err(DEAD);
            }
        }
        let signer = if scopes::has(&scopes, OPENID) {
            Some(Signer::current(accounts).await?)
        } else {
            None
        };
        let (mut tx, user) = accounts.begin_for(grant.user_id).await?.ok_or(DEAD)?;
        let grant = grants::find(accounts, &mut tx, By::Id(grant.id)).await?.ok_or(DEAD)?;
        Ok(Self { accounts, client, tx, user, grant, scopes, signer })
    }

    /// Ends the grant after a code or refresh token was used twice. One of the two callers may have stolen it, and
    /// the server cannot tell which.
    async fn end(mut self, description: &'static str) -> Result<Tokens> {
        self.accounts.end_grant(&mut self.tx, &self.user, self.grant.id).await?;
        self.tx.commit().await?;
        tracing::warn!(
            user_id = self.user.id,
            client_id = self.client.id,
            "ended an OAuth grant: {description}"
        );
        Err(invalid_grant(description))
    }

    async fn issue(self, refresh: RefreshToken, nonce: Option<String>) -> Result<Tokens> {
        let Self { accounts, client, mut tx, user, grant, scopes, signer } = self;
        if accounts.is_unfinished(&user) {
            return Err(invalid_grant("the person has to finish their account in a browser"));
        }
        let (access, now) =
            (Access::new(&grant.resource, grant.bond.as_deref(), &scopes), accounts.now());
        let ends = (now + ACCESS_LIFETIME, now + IDLE_LIFETIME);
        let access = match accounts.issue_access_token(&mut tx, grant.id, &access, ends).await {
            Err(accounts::Error::NotLoggedIn) => return Err(DEAD),
            access => access?,
        };
        tx.execute(sql!(
            "UPDATE postern_oauth_grants SET family = $2, refresh = $3, nonce = NULL WHERE id = $1",
            grant.id,
            refresh.family.digest(),
            refresh.secret.digest(),
        ))
        .await?;
        client.keep_until(&mut tx, ends.1).await?;
        let claims = || claims::of_id_token(accounts, &user, &grant, &scopes, nonce);
        let id = signer.map(|signer| signer.sign(&claims())).transpose()?;
        tx.commit().await?;
        Ok(Tokens { access, refresh: refresh.reveal(), id, scopes })
    }
}

async fn grant_of(accounts: &Accounts, client: &Client, by: By<'_>) -> Result<Grant> {
    grants::find(accounts, &accounts.db, by)
        .await?
        .filter(|own| own.client_id == client.id)
        .ok_or(DEAD)
}

pub async fn by_code(accounts: &Accounts, client: &Client, given: &Parameters) -> Result<Tokens> {
    let code = Token::parse(given.required("code", "code is missing")?).ok_or(DEAD)?;
    let grant = grant_of(accounts, client, By::Code(&code.digest())).await?;
    // A device's code has none.
    let address = grant.return_address.as_deref().ok_or(DEAD)?;
    match given.optional("redirect_uri")? {
        Some(given) if !return_address::is_same(given, address) => {
            return Err(invalid_grant(
                "redirect_uri differs from that of the authorization request",
            ));
        }
        None if grant.challenge.is_none() && !grant.is_address_implied => {
            return Err(invalid_request("redirect_uri is missing"));
        }
        _ => {}
    }
    check_verifier(grant.challenge.as_deref(), given.optional("code_verifier")?)?;
    redeem(accounts, client, &grant, given).await
}

fn check_verifier(challenge: Option<&str>, verifier: Option<&str>) -> Result<()> {
    let is_right = |challenge: &str, verifier: &str| {
        (43..=128).contains(&verifier.len())
            && URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes())) == challenge
    };
    match (challenge, verifier) {
        (None, None) => Ok(()),
        (Some(challenge), Some(verifier)) if is_right(challenge, verifier) => Ok(()),
        (Some(_), _) => Err(invalid_grant(
            "code_verifier is missing, is not 43 to 128 characters long, or does not match",
        )),
        // Someone has taken the challenge out on the way (RFC 9700, section 4.8).
        (None, Some(_)) => Err(invalid_grant("the authorization request had no code_challenge")),
    }
}

pub async fn by_device_code(
    accounts: &Accounts,
    client: &Client,
    given: &Parameters,
) -> Result<Tokens> {
    device::require_permission(client)?;
    let code = Token::parse(given.required("device_code", "device_code is missing")?)
        .ok_or(DEAD)?
        .digest();
    device::poll(accounts, client, &code).await?;
    redeem(accounts, client, &grant_of(accounts, client, By::Code(&code)).await?, given).await
}

async fn redeem(
    accounts: &Accounts,
    client: &Client,
    grant: &Grant,
    given: &Parameters,
) -> Result<Tokens> {
    let mut locked = Locked::new(accounts, client, grant, grant.scopes.clone(), given).await?;
    if locked.grant.refresh.is_some() {
        return locked.end("the code has been used before").await;
    }
    let all = grants::all(accounts, &mut locked.tx, By::Owner(grant.user_id)).await?;
    let in_use = all.iter().filter(|own| own.client_id == client.id && own.refresh.is_some());
    for surplus in in_use.skip(MAX_OF_ONE_PROGRAM - 1) {
        accounts.end_grant(&mut locked.tx, &locked.user, surplus.id).await?;
    }
    locked
        .issue(
            RefreshToken { family: Token::random(), secret: Token::random() },
            grant.nonce.clone(),
        )
        .await
}

pub async fn by_refresh_token(
    accounts: &Accounts,
    client: &Client,
    given: &Parameters,
) -> Result<Tokens> {
    let token = RefreshToken::parse(given.required("refresh_token", "refresh_token is missing")?)
        .ok_or(DEAD)?;
    let grant = grant_of(accounts, client, By::Family(&token.family.digest())).await?;
    accounts.count(REFRESHES, &grant.id.to_string()).await?;
    let scopes = scopes::at_refresh(accounts, &grant.scopes, given)?;
    let mut locked = Locked::new(accounts, client, &grant, scopes, given).await?;
    let (used, now, current) =
        (token.secret.digest(), accounts.now(), locked.grant.refresh.clone());
    if Some(&used) == current.as_ref() {
        locked
            .tx
            .execute(sql!(
                "INSERT INTO postern_oauth_repeats (id, grant_id, expires_at) VALUES ($1, $2, $3)",
                used,
                grant.id,
                now + GRACE
            ))
            .await?;
        return locked.issue(token.successor(accounts), None).await;
    }
    if !locked
        .tx
        .exists(sql!(
            "SELECT 1 FROM postern_oauth_repeats WHERE id = $1 AND expires_at > $2",
            used,
            now
        ))
        .await?
    {
        return locked.end("the refresh token has been used before").await;
    }
    let line = std::iter::successors(Some(token), |own| Some(own.successor(accounts)));
    let latest =
        line.take(2 * MAX_REFRESHES as usize).find(|own| Some(own.secret.digest()) == current);
    locked.issue(latest.ok_or(DEAD)?, None).await
}

/// A token that a client has handed in, and whose grant is still there.
pub struct Found {
    pub grant: Grant,
    /// `None` for a refresh token.
    pub of_access_token: Option<Scope>,
}

pub async fn find(accounts: &Accounts, text: &str) -> accounts::Result<Option<Found>> {
    if let Some(token) = RefreshToken::parse(text) {
        let grant =
            grants::find(accounts, &accounts.db, By::Family(&token.family.digest())).await?;
        return Ok(grant.map(|grant| Found { grant, of_access_token: None }));
    }
    let Some(token) = text.strip_prefix(ACCESS_TOKEN_PREFIX).and_then(Token::parse) else {
        return Ok(None);
    };
    let Some(scope) = accounts.scope_of_access_token(&token).await? else { return Ok(None) };
    let grant =
        grants::find(accounts, &accounts.db, By::Id(scope.login.grant_id.unwrap_or_default()))
            .await?;
    Ok(grant.map(|grant| Found { grant, of_access_token: Some(scope) }))
}

/// Whether it is the refresh token that the grant now has, and not an earlier one.
pub fn is_current(grant: &Grant, text: &str) -> bool {
    RefreshToken::parse(text).is_some_and(|own| Some(own.secret.digest()) == grant.refresh)
}

/// A refresh token takes its whole grant with it (RFC 7009). Another client's token is left alone.
pub async fn revoke(accounts: &Accounts, client: &Client, text: &str) -> accounts::Result<()> {
    let Some(found) = find(accounts, text).await?.filter(|own| own.grant.client_id == client.id)
    else {
        return Ok(());
    };
    if let Some(scope) = &found.of_access_token {
        return accounts.end_access_token(scope).await;
    }
    let Some((mut tx, user)) = accounts.begin_for(found.grant.user_id).await? else {
        return Ok(());
    };
    accounts.end_grant(&mut tx, &user, found.grant.id).await?;
    tx.commit().await
}
