//! What Sign in with Apple has beyond OpenID Connect: a client secret that the site signs itself, and a
//! name that comes beside the code.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use serde_json::{Value, json};

use super::Spoken;
use crate::Time;

/// How far the secret's `iat` is backdated. Apple refuses one in the future, and our clock may be ahead of theirs.
const SECONDS_BEFORE: i64 = 60;
/// Longer than a trip to Apple may take.
const SECONDS_AFTER: i64 = 30 * 60;

pub struct AppleKey {
    team_id: String,
    key_id: String,
    pair: EcdsaKeyPair,
}

impl AppleKey {
    /// `pem` is the text of the `.p8` file. Hosts' forms turn its line breaks into spaces or `\n`, or drop them.
    pub fn new(team_id: &str, key_id: &str, pem: &str) -> Option<Self> {
        let pem = pem.replace("\\r", "").replace("\\n", "");
        let pem: String = pem.split_whitespace().collect();
        let inner = pem.split_once("-----BEGINPRIVATEKEY-----").map_or(&*pem, |(_, rest)| rest);
        let der = STANDARD.decode(inner.split('-').next()?).ok()?;
        let pair =
            EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, &der, &SystemRandom::new());
        Some(Self { team_id: team_id.to_owned(), key_id: key_id.to_owned(), pair: pair.ok()? })
    }

    /// A JWT for one exchange, in a trip that began at `began_at`.
    pub fn client_secret(&self, client_id: &str, issuer: &str, began_at: Time) -> Spoken<String> {
        let seconds = began_at.0 / 1000;
        let header = json!({ "alg": "ES256", "kid": self.key_id });
        let claims = json!({
            "iss": self.team_id,
            "sub": client_id,
            "aud": issuer,
            "iat": seconds - SECONDS_BEFORE,
            "exp": seconds + SECONDS_AFTER,
        });
        let signed =
            [header, claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
        let signature = self.pair.sign(&SystemRandom::new(), signed.as_bytes());
        let signature = signature.map_err(|_| "the client secret could not be signed")?;
        Ok(format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }
}

/// The field comes only at the first consent. Nobody has signed it, so its address is never used.
pub fn name_in_user_field(json: &str) -> Option<String> {
    let user: Value = serde_json::from_str(json).ok()?;
    let parts =
        ["firstName", "lastName"].into_iter().filter_map(|part| user["name"][part].as_str());
    Some(parts.collect::<Vec<_>>().join(" "))
}
