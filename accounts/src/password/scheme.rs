//! The hash that is written (Argon2id), and the ones that are read from an import.

use argon2::{Algorithm, Argon2, Params, PasswordHash, Version};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use sha2::Sha512;
use subtle::ConstantTimeEq;

use super::hasher::Memory;
use crate::user::HashedPassword;
use crate::{Error, Result};

/// OWASP's floor for Argon2id. Raise it, and each hash is replaced at its owner's next log-in.
const MEMORY_KIB: u32 = 19 * 1024;
const PASSES: u32 = 2;

// Anyone can make the server check a hash, so none may take much over a second or 256 MiB.
const MAX_BCRYPT_COST: u32 = 14;
const MAX_PBKDF2_ROUNDS: u32 = 1_000_000;
const MAX_ARGON2_MEMORY_KIB: u32 = 256 * 1024;
const MAX_ARGON2_WORK_KIB: u64 = 1024 * 1024;

const MALFORMED: &str = "is cut short or malformed";

pub(crate) enum Scheme {
    Argon2 { algorithm: Algorithm, version: Version, params: Params, salt: Vec<u8>, hash: Vec<u8> },
    Bcrypt(String),
    Pbkdf2 { rounds: u32, salt: Vec<u8>, hash: Vec<u8> },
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
    /// The error completes the sentence "The hash …".
    pub fn parse(hash: &str) -> Result<Self, String> {
        match hash.split('$').take(2).collect::<Vec<_>>()[..] {
            ["", "argon2id" | "argon2i" | "argon2d"] => parse_argon2(hash),
            ["", "2a" | "2b" | "2y"] => parse_bcrypt(hash),
            ["", "pbkdf2-sha512"] => parse_pbkdf2(hash),
            _ => Err("is not bcrypt, Argon2 or $pbkdf2-sha512$".to_owned()),
        }
    }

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
            Self::Pbkdf2 { rounds, salt, hash } => {
                let mut computed = vec![0; hash.len()];
                pbkdf2::pbkdf2_hmac::<Sha512>(password.as_bytes(), salt, *rounds, &mut computed);
                computed.ct_eq(hash).into()
            }
        }
    }
}

fn too_costly(found: &str, limit: &str) -> String {
    format!("would stall the server: its cost is {found}, and the limit is {limit}")
}

fn parse_argon2(text: &str) -> Result<Scheme, String> {
    let parsed = PasswordHash::new(text).map_err(|_| MALFORMED)?;
    let params = Params::try_from(&parsed).map_err(|_| MALFORMED)?;
    let (memory, passes) = (params.m_cost(), params.t_cost());
    if memory > MAX_ARGON2_MEMORY_KIB || u64::from(memory) * u64::from(passes) > MAX_ARGON2_WORK_KIB
    {
        let limit =
            format!("m={MAX_ARGON2_MEMORY_KIB} with m times t at most {MAX_ARGON2_WORK_KIB}");
        return Err(too_costly(&format!("m={memory},t={passes}"), &limit));
    }
    Ok(Scheme::Argon2 {
        algorithm: Algorithm::try_from(parsed.algorithm.as_str()).map_err(|_| MALFORMED)?,
        // Hashes from before version 19 do not name theirs.
        version: Version::try_from(parsed.version.unwrap_or(0x10)).map_err(|_| MALFORMED)?,
        params,
        salt: parsed.salt.ok_or(MALFORMED)?.as_ref().to_vec(),
        hash: parsed.hash.ok_or(MALFORMED)?.as_bytes().to_vec(),
    })
}

fn parse_bcrypt(text: &str) -> Result<Scheme, String> {
    match text.parse::<bcrypt::HashParts>().map_err(|_| MALFORMED)?.get_cost() {
        ..4 => Err(MALFORMED.to_owned()),
        4..=MAX_BCRYPT_COST => Ok(Scheme::Bcrypt(text.to_owned())),
        cost => Err(too_costly(&cost.to_string(), &MAX_BCRYPT_COST.to_string())),
    }
}

/// The format of Elixir's pbkdf2_elixir and Python's passlib: base64 with `.` for `+`.
fn parse_pbkdf2(text: &str) -> Result<Scheme, String> {
    let ["", _, rounds, salt, hash] = text.split('$').collect::<Vec<_>>()[..] else {
        return Err(MALFORMED.to_owned());
    };
    let decode = |text: &str| {
        STANDARD_NO_PAD.decode(text.trim_end_matches('=').replace('.', "+")).map_err(|_| MALFORMED)
    };
    let (rounds, salt, hash): (u64, _, _) =
        (rounds.parse().map_err(|_| MALFORMED)?, decode(salt)?, decode(hash)?);
    match u32::try_from(rounds) {
        _ if rounds == 0 || !(16..=64).contains(&hash.len()) => Err(MALFORMED.to_owned()),
        Ok(rounds @ ..=MAX_PBKDF2_ROUNDS) => Ok(Scheme::Pbkdf2 { rounds, salt, hash }),
        _ => Err(too_costly(&format!("{rounds} rounds"), &MAX_PBKDF2_ROUNDS.to_string())),
    }
}
