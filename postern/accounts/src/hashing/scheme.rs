//! The hash that is written (Argon2id), and how it and imported ones are checked.

use std::num::NonZeroU32;

use argon2::{Algorithm, Argon2, Params, Version};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use ring::pbkdf2;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use unicode_normalization::UnicodeNormalization;

use super::hasher::Memory;
use crate::users::HashedPassword;
use crate::{Error, Result};

/// OWASP's floor for Argon2id. Raise it, and each hash is replaced at its owner's next log-in.
const MEMORY_KIB: u32 = 19 * 1024;
const PASSES: u32 = 2;

pub(crate) enum Scheme {
    Argon2 {
        algorithm: Algorithm,
        version: Version,
        params: Params,
        salt: Vec<u8>,
        hash: Vec<u8>,
    },
    Bcrypt(String),
    /// Django's, of the password's SHA-256 in hex.
    BcryptSha256(String),
    Pbkdf2 {
        digest: pbkdf2::Algorithm,
        rounds: NonZeroU32,
        salt: Vec<u8>,
        hash: Vec<u8>,
    },
    Scrypt {
        params: scrypt::Params,
        is_of_nfkc: bool,
        salt: Vec<u8>,
        hash: Vec<u8>,
    },
}

fn current_params() -> Params {
    Params::new(MEMORY_KIB, PASSES, 1, Some(32)).expect("the parameters are within Argon2's limits")
}

pub(super) fn hash(password: &str, memory: &mut Memory) -> Result<HashedPassword> {
    let (salt, mut hash): ([u8; 16], [u8; 32]) = (rand::random(), [0; 32]);
    let params = current_params();
    let blocks = memory.blocks(params.block_count());
    Argon2::from(params)
        .hash_password_into_with_memory(password.as_bytes(), &salt, &mut hash, blocks)
        .map_err(Error::internal)?;
    let (salt, hash) = (STANDARD_NO_PAD.encode(salt), STANDARD_NO_PAD.encode(hash));
    Ok(HashedPassword(format!("$argon2id$v=19$m={MEMORY_KIB},t={PASSES},p=1${salt}${hash}")))
}

impl Scheme {
    /// Costs as much as a current hash, and matches nothing.
    pub(super) fn decoy() -> Self {
        let (algorithm, version) = (Algorithm::Argon2id, Version::V0x13);
        let hash = rand::random::<[u8; 32]>().to_vec();
        Self::Argon2 { algorithm, version, params: current_params(), salt: vec![0; 16], hash }
    }

    pub(super) fn is_current(&self) -> bool {
        matches!(self, Self::Argon2 { algorithm: Algorithm::Argon2id, version: Version::V0x13, params, salt, .. }
            if *params == current_params() && salt.len() >= 16)
    }

    pub(super) fn verify(&self, password: &str, memory: &mut Memory) -> bool {
        match self {
            Self::Argon2 { algorithm, version, params, salt, hash } => {
                let mut computed = vec![0; hash.len()];
                let blocks = memory.blocks(params.block_count());
                Argon2::new(*algorithm, *version, params.clone())
                    .hash_password_into_with_memory(
                        password.as_bytes(),
                        salt,
                        &mut computed,
                        blocks,
                    )
                    .is_ok_and(|()| computed.ct_eq(hash).into())
            }
            Self::Bcrypt(hash) => bcrypt::verify(password, hash).unwrap_or(false),
            Self::BcryptSha256(hash) => {
                let hex: String =
                    Sha256::digest(password).iter().map(|byte| format!("{byte:02x}")).collect();
                bcrypt::verify(hex, hash).unwrap_or(false)
            }
            Self::Pbkdf2 { digest, rounds, salt, hash } => {
                pbkdf2::verify(*digest, *rounds, salt, password.as_bytes(), hash).is_ok()
            }
            Self::Scrypt { params, is_of_nfkc, salt, hash } => {
                let password: String =
                    if *is_of_nfkc { password.nfkc().collect() } else { password.to_owned() };
                let mut computed = vec![0; hash.len()];
                scrypt::scrypt(password.as_bytes(), salt, params, &mut computed)
                    .is_ok_and(|()| computed.ct_eq(hash).into())
            }
        }
    }
}
