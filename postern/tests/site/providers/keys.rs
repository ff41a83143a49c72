//! The mock's signing keys.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rsa::rand_core::{self, CryptoRng, RngCore};
use rsa::traits::PublicKeyParts;
use rsa::{Pkcs1v15Sign, RsaPrivateKey};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

static KEYS: LazyLock<[RsaPrivateKey; 2]> =
    LazyLock::new(|| [(); 2].map(|()| RsaPrivateKey::new(&mut Random, 2048).unwrap()));

/// RFC 8017, section 9.2.
const SHA_256: &[u8] =
    b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";

pub fn encode(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

pub fn public(key: usize) -> Value {
    let (n, e) = (encode(KEYS[key].n().to_bytes_be()), encode(KEYS[key].e().to_bytes_be()));
    json!({ "kty": "RSA", "use": "sig", "kid": key.to_string(), "n": n, "e": e })
}

pub fn sign(key: usize, header: &Value, claims: &Value) -> String {
    let text = format!("{}.{}", encode(header.to_string()), encode(claims.to_string()));
    let padding = Pkcs1v15Sign { hash_len: Some(32), prefix: SHA_256.into() };
    let signature = KEYS[key].sign(padding, &Sha256::digest(&text)).unwrap();
    format!("{text}.{}", if header["alg"] == "none" { String::new() } else { encode(signature) })
}

/// This version of `rsa` has its own idea of a generator.
struct Random;

impl CryptoRng for Random {}

impl RngCore for Random {
    fn next_u32(&mut self) -> u32 {
        rand::random()
    }

    fn next_u64(&mut self) -> u64 {
        rand::random()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        rand::fill(bytes);
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), rand_core::Error> {
        self.fill_bytes(bytes);
        Ok(())
    }
}
