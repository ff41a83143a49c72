use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use p256::ecdsa::signature::Signer;
use p256::ecdsa::{Signature, SigningKey};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::*;

pub const VERIFIED: u8 = 0b101;
pub const BACKUP_ELIGIBLE: u8 = 1 << 3;
pub const BACKED_UP: u8 = 1 << 4;

/// An authenticator in software, whose flags and counter a test can set.
pub struct Passkey {
    pub flags: u8,
    pub counter: u32,
    id: String,
    user_handle: String,
    key: SigningKey,
}

fn encode(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// The ceremony's state, its options, and the client data that a browser would make of them.
fn begin(
    site: &Site,
    browser: &mut Browser,
    endpoint: &str,
    kind: &str,
) -> (String, Value, String) {
    let challenge = browser.json(endpoint, &[]);
    let options: Value = serde_json::from_str(challenge["options"].as_str().unwrap()).unwrap();
    let client = json!({"type": kind, "challenge": options["challenge"], "origin": site.accounts.config.url("")});
    (challenge["state"].as_str().unwrap().to_owned(), options, client.to_string())
}

impl Passkey {
    pub fn new(id: &str, private_key: &[u8], user_handle: &str) -> Self {
        let (id, user_handle) = (id.to_owned(), user_handle.to_owned());
        Self {
            flags: VERIFIED,
            counter: 0,
            id,
            user_handle,
            key: SigningKey::from_slice(private_key).unwrap(),
        }
    }

    pub fn add(site: &Site, browser: &mut Browser, flags: u8, counter: u32) -> Self {
        let (state, options, client) =
            begin(site, browser, "begin-adding-passkey", "webauthn.create");
        let (id, handle) = (rand::random::<[u8; 16]>(), options["user"]["id"].as_str().unwrap());
        let passkey =
            Self { flags, counter, ..Self::new(&encode(id), &rand::random::<[u8; 32]>(), handle) };
        let point = passkey.key.verifying_key().to_sec1_point(false);
        let (x, y) = point.as_bytes()[1..].split_at(32);
        let cose_key =
            [b"\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20", x, b"\x22\x58\x20", y].concat();
        let data = [&passkey.data(1 << 6)[..], &[0; 17], &[16], &id, &cose_key].concat();
        let object =
            [&b"\xa3cfmtdnonegattStmt\xa0hauthDataX"[..], &[data.len() as u8], &data].concat();
        let answer = passkey
            .answer(json!({"attestationObject": encode(object), "clientDataJSON": encode(client)}));
        browser
            .post("add-passkey", &[("state", &state), ("answer", &answer)])
            .toasts("Passkey added.");
        passkey
    }

    pub fn log_in(&self, site: &Site, browser: &mut Browser) -> Page {
        let (state, _, client) = begin(site, browser, "begin-passkey-log-in", "webauthn.get");
        let data = self.data(0);
        let signature: Signature = self.key.sign(&[&data[..], &Sha256::digest(&client)].concat());
        let answer = self.answer(json!({
            "authenticatorData": encode(data),
            "clientDataJSON": encode(client),
            "signature": encode(signature.to_der()),
            "userHandle": self.user_handle,
        }));
        browser.post("log-in-with-passkey", &[("state", &state), ("answer", &answer)])
    }

    fn data(&self, more_flags: u8) -> Vec<u8> {
        [&Sha256::digest("localhost")[..], &[self.flags | more_flags], &self.counter.to_be_bytes()]
            .concat()
    }

    fn answer(&self, response: Value) -> String {
        json!({"id": self.id, "rawId": self.id, "type": "public-key", "response": response})
            .to_string()
    }
}
