//! A ceremony's state travels with the browser, sealed, so any machine can finish it and showing
//! the log-in page writes nothing. Finishing records it, which makes it single-use.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use webauthn_rs::prelude::{Uuid, Webauthn, WebauthnBuilder};

use crate::base::clock::MINUTE;
use crate::base::token::Digest;
use crate::db::Tx;
use crate::{Accounts, Client, Error, Result, Time, User, sql};

pub(super) const CHALLENGE_LIFETIME: Duration = MINUTE.saturating_mul(5);

/// The first half of a ceremony.
pub struct Challenge {
    /// JSON for `navigator.credentials`.
    pub options: String,
    /// To be sent back with the answer.
    pub state: String,
}

/// What an authenticator knows the account by: stable, and neither its address nor its id.
pub(super) fn user_handle(user: &User) -> Uuid {
    let digest = Digest::of(format!("{} {}", user.id, user.inserted_at.0).as_bytes());
    Uuid::from_bytes(digest.prefix())
}

impl Accounts {
    /// `None` on a site that cannot have passkeys.
    pub fn passkey_host(&self) -> Option<&str> {
        self.config.passkey_host()
    }

    pub(super) fn webauthn(&self) -> Result<Webauthn> {
        let host = self.passkey_host().ok_or(Error::NotOffered)?;
        WebauthnBuilder::new(host, &self.config.base_url)
            .and_then(|builder| {
                builder.rp_name(&self.config.app_name).timeout(CHALLENGE_LIFETIME).build()
            })
            .map_err(Error::internal)
    }

    pub(super) fn challenge(
        &self,
        purpose: &str,
        options: &serde_json::Value,
        state: &impl Serialize,
        client: &Client,
    ) -> Challenge {
        let plain = json!([(self.now() + CHALLENGE_LIFETIME).0, state]).to_string();
        let sealed = self.config.keys.seal(purpose, &client.browser.digest().0, plain.as_bytes());
        Challenge { options: options.to_string(), state: URL_SAFE_NO_PAD.encode(sealed) }
    }

    /// The state, if this browser was given it lately, and the digest by which it is spent.
    pub(super) fn open_state<T: DeserializeOwned>(
        &self,
        purpose: &str,
        state: &str,
        client: &Client,
    ) -> Option<(T, Digest)> {
        let sealed = URL_SAFE_NO_PAD.decode(state).ok()?;
        let plain = self.config.keys.open(purpose, &client.browser.digest().0, &sealed)?;
        let (expires_at, state): (i64, T) = serde_json::from_slice(&plain).ok()?;
        (Time(expires_at) > self.now()).then(|| (state, Digest::of(&plain)))
    }

    pub(super) async fn spend_challenge(
        &self,
        tx: &mut Tx,
        user: &User,
        challenge: &Digest,
    ) -> Result<bool> {
        let now = self.now();
        let recorded = tx
            .execute(sql!(
                "INSERT INTO users_tokens (user_id, token, context, inserted_at, expires_at)
                 VALUES ($1, $2, 'spent-challenge', $3, $4) ON CONFLICT (token) DO NOTHING",
                user.id,
                challenge,
                now,
                now + CHALLENGE_LIFETIME * 2,
            ))
            .await?;
        Ok(recorded == 1)
    }
}
