//! Passkeys: adding, naming and removing them, and logging in with one.
//!
//! A ceremony's state travels with the browser, sealed, so any machine can finish it and showing
//! the log-in page writes nothing. Finishing records it, which makes it single-use.

use std::fmt::Display;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use webauthn_rs::prelude::{
    Credential as CredentialRecord, DiscoverableAuthentication, Passkey as Credential,
    PasskeyRegistration, PublicKeyCredential, RegisterPublicKeyCredential, Uuid, Webauthn,
    WebauthnBuilder, WebauthnError,
};

use crate::activity::Event;
use crate::client::describe_user_agent;
use crate::clock::MINUTE;
use crate::db::{Read, Tx};
use crate::log_in::{Entry, Method, Proof};
use crate::rules::{Mode, is_invisible, unfit_for_a_name};
use crate::token::Digest;
use crate::{Accounts, Client, Error, Result, Scope, Time, User, sql, user};

const CHALLENGE_LIFETIME: Duration = MINUTE.saturating_mul(5);
const MAX_PASSKEYS: usize = 20;
const MAX_NAME_LENGTH: usize = 60;
const LOGGING_IN: &str = "passkey-login";

#[derive(Debug, sqlx::FromRow)]
pub struct Passkey {
    pub id: i64,
    pub name: String,
    credential_id: Vec<u8>,
    credential: Vec<u8>,
    pub last_used_at: Option<Time>,
    pub inserted_at: Time,
}

/// The first half of a ceremony.
pub struct Challenge {
    /// JSON for `navigator.credentials`.
    pub options: String,
    /// To be sent back with the answer.
    pub state: String,
}

/// The log gets the cause, and the visitor what to do.
fn not_accepted(cause: impl Display, advice: &str) -> Error {
    tracing::warn!(%cause, "a passkey was refused");
    Error::Refused(format!("That passkey was not accepted. {advice}"))
}

fn unknown() -> Error {
    not_accepted(
        "no account that is enabled has it",
        "It may have been removed from your account. Log in another way, and add it again.",
    )
}

fn unusable(cause: impl Display) -> Error {
    not_accepted(
        cause,
        "Try again. If that fails too, log in another way, remove the passkey and add a new one.",
    )
}

fn not_added(cause: impl Display) -> Error {
    tracing::warn!(%cause, "a passkey was not added");
    Error::refused(
        "The passkey could not be added. Try again, or use another device or password manager.",
    )
}

fn too_many() -> Error {
    Error::Refused(format!("An account can have {MAX_PASSKEYS} passkeys. Remove one first."))
}

fn not_found() -> Error {
    Error::refused("That passkey is not on your account.")
}

/// What an authenticator knows the account by: stable, and neither its address nor its id.
fn user_handle(user: &User) -> Uuid {
    let digest = Digest::of(format!("{} {}", user.id, user.inserted_at.0).as_bytes());
    Uuid::from_bytes(digest.prefix())
}

fn adding(scope: &Scope) -> String {
    format!("passkey-for-{}", scope.login.id)
}

async fn passkeys_of(from: impl Read, user: &User) -> Result<Vec<Passkey>> {
    from.all(sql!("SELECT * FROM passkeys WHERE user_id = $1 ORDER BY id", user.id)).await
}

/// Checks an assertion, and returns the credential as it now is.
///
/// A move between password managers changes whether a passkey may be backed up, and resets or drops
/// its counter. WebAuthn leaves both to the site, and nothing here depends on the first. A counter
/// that falls gives away a clone only if the key has never been able to leave its device.
fn verify(
    webauthn: &Webauthn,
    answer: &PublicKeyCredential,
    ceremony: DiscoverableAuthentication,
    stored: Credential,
) -> Result<Credential> {
    const FLAGS_AT: usize = 32;
    const BACKUP_ELIGIBLE: u8 = 1 << 3;
    // The signature covers the flags.
    let flags = answer.response.authenticator_data.get(FLAGS_AT).copied().unwrap_or_default();
    let mut record = CredentialRecord::from(stored);
    let backup_eligible = flags & BACKUP_ELIGIBLE != 0;
    if backup_eligible || record.backup_eligible {
        record.counter = 0;
    }
    record.backup_eligible = backup_eligible;

    let mut credential = Credential::from(record);
    let result = webauthn.finish_discoverable_authentication_v2(answer, ceremony, &credential);
    let result = result.map_err(|cause| match cause {
        WebauthnError::UserNotVerified | WebauthnError::UserNotPresent => {
            not_accepted(cause, "Try again, and unlock it with your fingerprint, face or PIN.")
        }
        WebauthnError::CredentialPossibleCompromise => not_accepted(
            cause,
            "It may have been copied. Log in another way, remove the passkey and add a new one.",
        ),
        cause => unusable(cause),
    })?;
    credential.update_credential(&result);
    Ok(credential)
}

impl Accounts {
    /// The host that passkeys are bound to. It has to be a name: an IP address gives `None`.
    pub fn passkey_host(&self) -> Option<&str> {
        self.config.base_url.domain()
    }

    pub async fn passkeys(&self, user: &User) -> Result<Vec<Passkey>> {
        passkeys_of(&self.db, user).await
    }

    pub async fn begin_adding_passkey(&self, scope: &Scope, client: &Client) -> Result<Challenge> {
        let (user, existing) = (&scope.user, self.passkeys(&scope.user).await?);
        if existing.len() >= MAX_PASSKEYS {
            return Err(too_many());
        }
        let exclude = existing.into_iter().map(|passkey| passkey.credential_id).collect();
        let (challenge, state) = self
            .webauthn()?
            .start_passkey_registration(user_handle(user), &user.email, &user.email, Some(exclude))
            .map_err(Error::internal)?;
        // Logging in without an address needs a key that the authenticator itself remembers.
        let mut options = json!(challenge.public_key);
        options["authenticatorSelection"]["residentKey"] = json!("required");
        options["authenticatorSelection"]["requireResidentKey"] = json!(true);
        Ok(self.challenge(&adding(scope), &options, &state, client))
    }

    pub async fn add_passkey(
        &self,
        scope: &Scope,
        state: &str,
        answer: &str,
        client: &Client,
    ) -> Result<()> {
        let (ceremony, challenge) = self
            .open_state::<PasskeyRegistration>(&adding(scope), state, client)
            .ok_or_else(|| not_added("its challenge has expired, or is another browser's"))?;
        let answer: RegisterPublicKeyCredential =
            serde_json::from_str(answer).map_err(|_| not_added("the answer is malformed"))?;
        let credential =
            self.webauthn()?.finish_passkey_registration(&answer, &ceremony).map_err(not_added)?;

        let (mut tx, user) = self.begin_as(scope).await?;
        if passkeys_of(&mut tx, &user).await?.len() >= MAX_PASSKEYS {
            return Err(too_many());
        }
        let name = describe_user_agent(&client.user_agent);
        let added = tx
            .execute(sql!(
                "INSERT INTO passkeys (user_id, name, credential_id, credential, inserted_at)
                 VALUES ($1, $2, $3, $4, $5) ON CONFLICT (credential_id) DO NOTHING",
                user.id,
                name,
                credential.cred_id().to_vec(),
                json!(credential).to_string().into_bytes(),
                self.now(),
            ))
            .await?;
        if added == 0 || !self.spend_challenge(&mut tx, &user, &challenge).await? {
            return Err(not_added("it or its challenge has been used before"));
        }
        self.record(&mut tx, &user, Event::PasskeyAdded, Some(&name), Some(client)).await?;
        tx.commit().await
    }

    pub async fn rename_passkey(&self, scope: &Scope, id: i64, name: &str) -> Result<()> {
        let name = name.trim();
        if name.chars().all(|c| is_invisible(c) || c.is_whitespace()) {
            return Err(Error::field("name", "Name can't be blank."));
        } else if name.chars().count() > MAX_NAME_LENGTH {
            return Err(Error::field(
                "name",
                format!("Name should be at most {MAX_NAME_LENGTH} characters."),
            ));
        } else if unfit_for_a_name(name).is_some() {
            return Err(Error::field(
                "name",
                "Name can't contain control or invisible characters.",
            ));
        }
        let (mut tx, user) = self.begin_as(scope).await?;
        if tx
            .execute(sql!(
                "UPDATE passkeys SET name = $3 WHERE id = $1 AND user_id = $2",
                id,
                user.id,
                name
            ))
            .await?
            == 0
        {
            return Err(not_found());
        }
        tx.commit().await
    }

    pub async fn remove_passkey(&self, scope: &Scope, id: i64, client: &Client) -> Result<()> {
        let (mut tx, user) = self.begin_as(scope).await?;
        let removed = tx
            .optional(sql!(
                "DELETE FROM passkeys WHERE id = $1 AND user_id = $2 RETURNING name",
                id,
                user.id
            ))
            .await?;
        let (name,): (String,) = removed.ok_or_else(not_found)?;
        let lacks = match self.config.mode {
            Mode::PasswordWithoutMail if !user.has_password() => Some("Save a password first."),
            Mode::LinkOnly if user.confirmed_at.is_none() => Some("Log in by link once first."),
            _ => None,
        };
        if let Some(remedy) = lacks
            && passkeys_of(&mut tx, &user).await?.is_empty()
        {
            return Err(Error::Refused(format!("That passkey is your only way in. {remedy}")));
        }
        self.record(&mut tx, &user, Event::PasskeyRemoved, Some(&name), Some(client)).await?;
        tx.commit().await
    }

    pub fn begin_passkey_login(&self, client: &Client) -> Result<Challenge> {
        let (challenge, state) =
            self.webauthn()?.start_discoverable_authentication().map_err(Error::internal)?;
        Ok(self.challenge(LOGGING_IN, &json!(challenge.public_key), &state, client))
    }

    pub async fn log_in_with_passkey(
        &self,
        state: &str,
        answer: &str,
        remember: bool,
        client: &Client,
    ) -> Result<Entry> {
        let too_late = || Error::refused("The passkey request has expired. Please try again.");
        let (ceremony, challenge) = self
            .open_state::<DiscoverableAuthentication>(LOGGING_IN, state, client)
            .ok_or_else(too_late)?;
        let answer: PublicKeyCredential =
            serde_json::from_str(answer).map_err(|_| unusable("the answer is malformed"))?;
        let webauthn = self.webauthn()?;
        let (handle, credential_id) =
            webauthn.identify_discoverable_authentication(&answer).map_err(unusable)?;
        let owner = self
            .db
            .optional(sql!("SELECT user_id FROM passkeys WHERE credential_id = $1", credential_id))
            .await?;
        let (owner,): (i64,) = owner.ok_or_else(unknown)?;

        let mut tx = self.db.begin().await?;
        let user = user::lock_enabled(&mut tx, owner)
            .await?
            .filter(|user| user_handle(user) == handle)
            .ok_or_else(unknown)?;
        let passkey = tx
            .optional(sql!(
                "SELECT * FROM passkeys WHERE credential_id = $1 AND user_id = $2",
                credential_id,
                owner
            ))
            .await?;
        let passkey: Passkey = passkey.ok_or_else(unknown)?;
        let stored = serde_json::from_slice(&passkey.credential).map_err(Error::internal)?;
        let credential = verify(&webauthn, &answer, ceremony, stored)?;
        if !self.spend_challenge(&mut tx, &user, &challenge).await? {
            return Err(too_late());
        }
        tx.execute(sql!(
            "UPDATE passkeys SET credential = $2, last_used_at = $3 WHERE id = $1",
            passkey.id,
            json!(credential).to_string().into_bytes(),
            self.now()
        ))
        .await?;
        self.enter(tx, &user, Proof::new(Method::Passkey, remember), client).await
    }

    fn webauthn(&self) -> Result<Webauthn> {
        let host = self.passkey_host().ok_or(Error::NotOffered)?;
        WebauthnBuilder::new(host, &self.config.base_url)
            .and_then(|builder| {
                builder.rp_name(&self.config.app_name).timeout(CHALLENGE_LIFETIME).build()
            })
            .map_err(Error::internal)
    }

    fn challenge(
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
    fn open_state<T: DeserializeOwned>(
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

    async fn spend_challenge(&self, tx: &mut Tx, user: &User, challenge: &Digest) -> Result<bool> {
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
