//! Adding, naming and removing passkeys.

use std::fmt::Display;
use std::ops::RangeInclusive;

use languages::{t, without_marks};
use serde_json::json;
use webauthn_rs::prelude::{
    COSEKeyType, ECDSACurve, Passkey as Credential, PasskeyRegistration,
    RegisterPublicKeyCredential,
};

use super::ceremony::{Challenge, user_handle};
use crate::base::client::describe_user_agent;
use crate::base::event::Event;
use crate::base::name::given_name;
use crate::db::Read;
use crate::{Accounts, Client, Error, Result, Scope, Time, User, sql};

const MAX_PASSKEYS: usize = 20;
/// The length of a credential's id, as WebAuthn bounds it.
const ID_BYTES: RangeInclusive<usize> = 1..=1023;

#[derive(Debug, sqlx::FromRow)]
pub struct Passkey {
    pub id: i64,
    pub name: String,
    credential_id: Vec<u8>,
    pub(super) credential: Vec<u8>,
    pub last_used_at: Option<Time>,
    pub inserted_at: Time,
}

fn not_added(cause: impl Display) -> Error {
    tracing::warn!(%cause, "a passkey was not added");
    Error::refused(t!(
        "The passkey could not be added. Try again, or use another device or password manager."
    ))
}

/// What webauthn-rs lets through, although no log-in could then use it.
fn check_usable(credential: &Credential) -> Result<(), &'static str> {
    match &credential.get_public_key().key {
        _ if !ID_BYTES.contains(&credential.cred_id().len()) => {
            Err("its id is empty, or longer than 1,023 bytes")
        }
        COSEKeyType::EC_EC2(key) if key.curve == ECDSACurve::SECP521R1 => {
            Err("signatures on its curve, P-521, cannot be checked")
        }
        _ => Ok(()),
    }
}

fn too_many() -> Error {
    Error::Refused(t!(
        "An account can have {count} passkey. Remove it first."
            | "An account can have {count} passkeys. Remove one first.",
        count = MAX_PASSKEYS
    ))
}

fn not_found() -> Error {
    Error::refused(t!("That passkey is not on your account."))
}

fn adding(scope: &Scope) -> String {
    format!("passkey-for-{}", scope.login.id)
}

async fn passkeys_of(from: impl Read, user: &User) -> Result<Vec<Passkey>> {
    from.all(sql!("SELECT * FROM passkeys WHERE user_id = $1 ORDER BY id", user.id)).await
}

impl Accounts {
    pub async fn passkeys(&self, user: &User) -> Result<Vec<Passkey>> {
        passkeys_of(&self.db, user).await
    }

    pub async fn begin_adding_passkey(&self, scope: &Scope, client: &Client) -> Result<Challenge> {
        // So that the device is not left with a passkey that the site then refuses.
        drop(self.begin_changing_factors(scope).await?);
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
        check_usable(&credential).map_err(not_added)?;

        let (mut tx, user) = self.begin_changing_factors(scope).await?;
        if passkeys_of(&mut tx, &user).await?.len() >= MAX_PASSKEYS {
            return Err(too_many());
        }
        let name = without_marks(&describe_user_agent(&client.user_agent));
        let added = tx
            .execute(sql!(
                "INSERT INTO passkeys (user_id, name, credential_id, credential, inserted_at)
                 VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING",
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
        let name = given_name(name)?;
        let (mut tx, user) = self.begin_changing_factors(scope).await?;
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
        let (mut tx, user) = self.begin_changing_factors(scope).await?;
        let removed = tx
            .optional(sql!(
                "DELETE FROM passkeys WHERE id = $1 AND user_id = $2 RETURNING name",
                id,
                user.id
            ))
            .await?;
        let (name,): (String,) = removed.ok_or_else(not_found)?;
        if self.passkey_host().is_some() && !self.has_a_way_in(&mut tx, &user).await? {
            return Err(Error::refused(if self.config.mode.has_passwords() {
                t!("That passkey is your only way in. Save a password first.")
            } else {
                t!("That passkey is your only way in. Log in by link once first.")
            }));
        }
        self.record(&mut tx, &user, Event::PasskeyRemoved, Some(&name), Some(client)).await?;
        self.strong_factor_removed(&mut tx, &user, Some(scope), Some(client)).await?;
        tx.commit().await
    }
}
