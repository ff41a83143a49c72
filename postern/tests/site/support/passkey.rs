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

/// A new passkey's answer to the site's challenge.
pub struct Made {
    pub state: String,
    pub answer: String,
}

impl Made {
    pub fn send(&self, browser: &mut Browser) -> Page {
        browser.post("add-passkey", &[("state", &self.state), ("answer", &self.answer)])
    }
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
        let (passkey, made) = Self::make(site, browser, flags, counter, 16, None);
        made.send(browser).toasts("Passkey added.");
        passkey
    }

    /// As the device does, before the site hears of it. `cose_key` takes the place of its own key.
    pub fn make(
        site: &Site,
        browser: &mut Browser,
        flags: u8,
        counter: u32,
        id_length: u16,
        cose_key: Option<&[u8]>,
    ) -> (Self, Made) {
        let (state, options, client) =
            begin(site, browser, "begin-adding-passkey", "webauthn.create");
        let id: Vec<u8> = (0..id_length).map(|_| rand::random()).collect();
        let handle = options["user"]["id"].as_str().unwrap();
        let passkey =
            Self { flags, counter, ..Self::new(&encode(&id), &rand::random::<[u8; 32]>(), handle) };
        let point = passkey.key.verifying_key().to_sec1_point(false);
        let (x, y) = point.as_bytes()[1..].split_at(32);
        let own = [b"\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20", x, b"\x22\x58\x20", y].concat();
        let key = cose_key.unwrap_or(&own);
        let data =
            [&passkey.data(1 << 6)[..], &[0; 16], &id_length.to_be_bytes(), &id, key].concat();
        let length = (data.len() as u16).to_be_bytes();
        let object = [&b"\xa3cfmtdnonegattStmt\xa0hauthDataY"[..], &length, &data].concat();
        let answer = passkey
            .answer(json!({"attestationObject": encode(object), "clientDataJSON": encode(client)}));
        (passkey, Made { state, answer })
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
