//! The device flow (RFC 8628): a program shows a code, and the person types it in on another device.

use std::time::Duration;

use accounts::clock::MINUTE;
use accounts::db::Read;
use accounts::limits::Limit;
use accounts::token::{Digest, normalise_code, random_code};
use accounts::{Accounts, Client as Visitor, Scope, Time, Token, sql};

use super::clients::Client;
use super::parameters::Parameters;
use super::requests::{self, Request};
use super::{Error, Result, invalid_grant, scopes};

pub const GRANT_TYPE: &str = "urn:ietf:params:oauth:grant-type:device_code";
pub const LIFETIME: Duration = MINUTE.saturating_mul(15);
pub const INTERVAL: Duration = Duration::from_secs(5);
/// A program that waits for the whole interval can still arrive a little early.
const LEEWAY: Duration = Duration::from_secs(1);

/// The alphabet of user codes. It has no vowels, so that codes spell no words. Eight letters give 34 bits.
const LETTERS: &[u8] = b"BCDFGHJKLMNPQRSTVWXZ";
const GUESSES_PER_ACCOUNT: Limit = Limit::new("oauth-device-account", 10, 10);
const GUESSES_PER_NETWORK: Limit = Limit::new("oauth-device-network", 100, 10);

/// The request is kept under this, so the database does not have the code.
fn token_for(accounts: &Accounts, user_code: &str) -> Token {
    accounts.config.keys.derive("oauth-device", &normalise_code(user_code))
}

pub fn require_permission(client: &Client) -> Result<()> {
    let refusal = Error::Protocol(
        "unauthorized_client",
        "the operator has not registered this client with --device",
    );
    client.may_use_device.then_some(()).ok_or(refusal)
}

/// Returns the device's code, and the person's.
pub async fn start(
    accounts: &Accounts,
    client: &Client,
    given: &Parameters,
    visitor: &Visitor,
) -> Result<(Token, String)> {
    require_permission(client)?;
    let device_code = Token::random();
    let request = Request {
        device_code: Some(device_code.digest()),
        ..Request::new(client, scopes::asked_for(accounts, given)?, accounts.now() + LIFETIME)
    };
    // Another request may have drawn the same letters.
    for _ in 0..3 {
        let user_code = random_code(LETTERS, 8, 4);
        if request.save(accounts, &token_for(accounts, &user_code), &visitor.network()).await? {
            return Ok((device_code, user_code));
        }
    }
    Err(super::clients::UNKNOWN)
}

/// The token of the request that awaits this code. Every try is counted.
pub async fn look_up(
    accounts: &Accounts,
    scope: &Scope,
    typed: &str,
    visitor: &Visitor,
) -> accounts::Result<Option<Token>> {
    accounts.count(GUESSES_PER_ACCOUNT, &scope.user.id.to_string()).await?;
    accounts.count(GUESSES_PER_NETWORK, &visitor.network()).await?;
    let token = token_for(accounts, typed);
    let request = requests::find(accounts, &token).await?;
    Ok(request.is_some_and(|own| own.is_allowed.is_none()).then_some(token))
}

/// Succeeds once the person has allowed it.
pub async fn poll(accounts: &Accounts, client: &Client, device_code: &Digest) -> Result<()> {
    let now = accounts.now();
    let found: Option<(Option<bool>, Time)> = (accounts.db)
        .optional(sql!("SELECT is_allowed, expires_at FROM postern_oauth_requests WHERE device_code = $1 AND client_id = $2", device_code, client.id))
        .await?;
    match found {
        // An expired one is soon swept, and then looks like one that never was.
        None => Err(invalid_grant("the device_code is unknown, or has expired")),
        Some((_, ends)) if ends <= now => {
            Err(Error::Protocol("expired_token", "the device_code has expired"))
        }
        Some((Some(true), _)) => Ok(()),
        Some((Some(false), _)) => {
            Err(Error::Protocol("access_denied", "the person has denied the request"))
        }
        Some((None, _)) => {
            let noted = (accounts.db)
                .execute(sql!(
                    "UPDATE postern_oauth_requests SET polled_at = $2 WHERE device_code = $1 AND (polled_at IS NULL OR polled_at <= $3)",
                    device_code, now, now - (INTERVAL - LEEWAY),
                ))
                .await?;
            Err(match noted {
                0 => Error::Protocol("slow_down", "wait longer between requests"),
                _ => Error::Protocol("authorization_pending", "the person has yet to answer"),
            })
        }
    }
}
