//! Logging in with a passkey.

use std::fmt::Display;

use languages::t;
use serde_json::json;
use webauthn_rs::prelude::{
    Credential as CredentialRecord, DiscoverableAuthentication, Passkey as Credential,
    PublicKeyCredential, Webauthn, WebauthnError,
};

use super::ceremony::{Challenge, user_handle};
use super::manage::Passkey;
use crate::db::Read;
use crate::logins::enter::{Entry, Method, Proof};
use crate::{Accounts, Client, Error, Result, sql, users};

const LOGGING_IN: &str = "passkey-login";

/// The log gets the cause, and the visitor what to do.
fn not_accepted(cause: impl Display, advice: &str) -> Error {
    tracing::warn!(%cause, "a passkey was refused");
    Error::Refused(t!("That passkey was not accepted. {advice}", advice))
}

fn unknown() -> Error {
    not_accepted(
        "no account that is enabled has it",
        t!("It may have been removed from your account. Log in another way, and add it again."),
    )
}

fn unusable(cause: impl Display) -> Error {
    not_accepted(
        cause,
        t!(
            "Try again. If that fails too, log in another way, remove the passkey and add a new one."
        ),
    )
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
            not_accepted(cause, t!("Try again, and unlock it with your fingerprint, face or PIN."))
        }
        WebauthnError::CredentialPossibleCompromise => not_accepted(
            cause,
            t!(
                "It may have been copied. Log in another way, remove the passkey and add a new one."
            ),
        ),
        cause => unusable(cause),
    })?;
    credential.update_credential(&result);
    Ok(credential)
}

impl Accounts {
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
        let too_late = || Error::refused(t!("The passkey request has expired. Please try again."));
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
        let user = users::lock_enabled(&mut tx, owner)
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
}
