//! Reads hashes as Phoenix, Django, Laravel and Better Auth write them.

use std::num::NonZeroU32;

use argon2::{Algorithm, Params, PasswordHash, Version};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use ring::pbkdf2::{self, PBKDF2_HMAC_SHA1, PBKDF2_HMAC_SHA256, PBKDF2_HMAC_SHA512};

use super::Scheme;

// Anyone can make the server check a hash, so none may take much over a second or 256 MiB.
const MAX_BCRYPT_COST: u32 = 14;
const MAX_PBKDF2_SHA512_ROUNDS: u32 = 1_000_000;
const MAX_DJANGO_PBKDF2_ROUNDS: u32 = 3_000_000;
const MAX_ARGON2_MEMORY_KIB: u32 = 256 * 1024;
const MAX_ARGON2_WORK_KIB: u64 = 1024 * 1024;
/// N times r times p. Memory is 128 bytes for each.
const MAX_SCRYPT_WORK: u64 = 1 << 21;

const MALFORMED: &str = "is cut short or malformed";

type Parsed<T = Scheme> = Result<T, String>;

impl Scheme {
    /// The error completes the sentence "The hash …".
    pub fn parse(text: &str) -> Parsed {
        let after_name = text.split_once('$').map_or("", |(_, rest)| rest);
        match text.split('$').collect::<Vec<_>>()[..] {
            ["", "argon2id" | "argon2i" | "argon2d", ..] => argon2(text),
            ["", "2a" | "2b" | "2y", ..] => bcrypt(text).map(Self::Bcrypt),
            ["", "pbkdf2-sha512", rounds, salt, hash] => {
                pbkdf2(PBKDF2_HMAC_SHA512, rounds, MAX_PBKDF2_SHA512_ROUNDS, base64(salt)?, hash)
            }
            // Django's, whose salts are text.
            ["argon2", ..] => argon2(&format!("${after_name}")),
            ["bcrypt", ..] => bcrypt(after_name).map(Self::Bcrypt),
            ["bcrypt_sha256", ..] => bcrypt(after_name).map(Self::BcryptSha256),
            [name @ ("pbkdf2_sha256" | "pbkdf2_sha1"), rounds, salt, hash] => {
                let digest =
                    if name == "pbkdf2_sha1" { PBKDF2_HMAC_SHA1 } else { PBKDF2_HMAC_SHA256 };
                pbkdf2(digest, rounds, MAX_DJANGO_PBKDF2_ROUNDS, salt.into(), hash)
            }
            ["scrypt", n, salt, r, p, hash] => {
                let params = scrypt_params(number(n)?, number(r)?, number(p)?)?;
                Ok(Self::Scrypt { params, is_of_nfkc: false, salt: salt.into(), hash: key(hash)? })
            }
            ["", "pbkdf2-sha512", ..] | ["pbkdf2_sha256" | "pbkdf2_sha1" | "scrypt", _, ..] => {
                Err(MALFORMED.to_owned())
            }
            _ => better_auth(text).ok_or_else(|| {
                "is not bcrypt, Argon2, or a form of PBKDF2 or scrypt that is known".to_owned()
            }),
        }
    }
}

fn too_costly(found: &str, limit: &str) -> String {
    format!("would stall the server: its cost is {found}, and the limit is {limit}")
}

fn number(text: &str) -> Parsed<u64> {
    Ok(text.parse().ok().filter(|&number| number > 0).ok_or(MALFORMED)?)
}

/// Elixir's pbkdf2_elixir and Python's passlib write `.` for `+`.
fn base64(text: &str) -> Parsed<Vec<u8>> {
    Ok(STANDARD_NO_PAD
        .decode(text.trim_end_matches('=').replace('.', "+"))
        .map_err(|_| MALFORMED)?)
}

fn key(text: &str) -> Parsed<Vec<u8>> {
    Ok(Some(base64(text)?).filter(|key| (16..=64).contains(&key.len())).ok_or(MALFORMED)?)
}

fn argon2(text: &str) -> Parsed {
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

fn bcrypt(text: &str) -> Parsed<String> {
    match text.parse::<bcrypt::HashParts>().map_err(|_| MALFORMED)?.get_cost() {
        ..4 => Err(MALFORMED.to_owned()),
        4..=MAX_BCRYPT_COST => Ok(text.to_owned()),
        cost => Err(too_costly(&cost.to_string(), &MAX_BCRYPT_COST.to_string())),
    }
}

fn pbkdf2(digest: pbkdf2::Algorithm, rounds: &str, max: u32, salt: Vec<u8>, hash: &str) -> Parsed {
    let (rounds, hash) = (number(rounds)?, key(hash)?);
    // The rounds are run again for each further block of a longer key.
    let block = [(PBKDF2_HMAC_SHA1, 20), (PBKDF2_HMAC_SHA256, 32)]
        .into_iter()
        .find(|(known, _)| *known == digest);
    if block.is_some_and(|(_, length)| hash.len() != length) {
        return Err(MALFORMED.to_owned());
    }
    match u32::try_from(rounds).ok().filter(|&rounds| rounds <= max).and_then(NonZeroU32::new) {
        Some(rounds) => Ok(Scheme::Pbkdf2 { digest, rounds, salt, hash }),
        None => Err(too_costly(&format!("{rounds} rounds"), &max.to_string())),
    }
}

fn scrypt_params(n: u64, r: u64, p: u64) -> Parsed<scrypt::Params> {
    if n.saturating_mul(r).saturating_mul(p) > MAX_SCRYPT_WORK {
        let limit = format!("N times r times p of {MAX_SCRYPT_WORK}");
        return Err(too_costly(&format!("N={n},r={r},p={p}"), &limit));
    }
    let params = scrypt::Params::new(n.ilog2() as u8, r as u32, p as u32).ok();
    Ok(params.filter(|_| n > 1 && n.is_power_of_two()).ok_or(MALFORMED)?)
}

/// `SALT:KEY` in hex. The salt is that text itself.
fn better_auth(text: &str) -> Option<Scheme> {
    let (salt, key) = text.split_once(':')?;
    let is_hex = |text: &str, length: usize| {
        text.len() == length && text.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    if !is_hex(salt, 32) || !is_hex(key, 128) {
        return None;
    }
    let hash = (0..64).map(|index| u8::from_str_radix(&key[2 * index..][..2], 16).ok());
    let params = scrypt_params(16_384, 16, 1).ok()?;
    Some(Scheme::Scrypt {
        params,
        is_of_nfkc: true,
        salt: salt.into(),
        hash: hash.collect::<Option<_>>()?,
    })
}
