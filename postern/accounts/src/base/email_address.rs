use std::fmt;

use languages::t;
use unicode_normalization::UnicodeNormalization;

use crate::rules::{check_mailbox, plain_email, trim_email};
use crate::{Error, Result};

/// One mailbox. Every path that takes an address parses it here.
#[derive(Clone, Debug)]
pub struct EmailAddress {
    written: String,
    key: String,
}

fn invalid(message: &str) -> Error {
    Error::field("email", message)
}

/// The same for every case of `text`. Greek has two small sigmas for one capital.
pub(crate) fn caseless(text: &str) -> String {
    text.to_lowercase().replace('ς', "σ").nfc().collect()
}

impl EmailAddress {
    /// Parses what was typed. The error belongs to the field `email`.
    pub fn parse(typed: &str) -> Result<Self> {
        let plain: String = plain_email(typed).nfkc().collect();
        Self::parse_literally(&plain_email(&plain))
    }

    /// An address and its key, as a row holds them.
    pub(crate) fn stored(written: &str, key: &str) -> Self {
        Self { written: written.to_owned(), key: key.to_owned() }
    }

    /// Like [`Self::parse`], but wide and typographic characters stay what they are.
    pub(crate) fn parse_literally(typed: &str) -> Result<Self> {
        let written: String = trim_email(typed).nfc().collect();
        check_mailbox(&written).map_err(invalid)?;
        let (local, domain) = written.split_once('@').unwrap_or_default();
        let domain = idna::domain_to_ascii_strict(domain)
            .map_err(|_| invalid(t!("Email has a domain that is not valid.")))?;
        Ok(Self { key: format!("{}@{domain}", caseless(local)), written })
    }

    /// The address as its owner wrote it.
    pub fn as_str(&self) -> &str {
        &self.written
    }

    /// The same for every spelling of the address.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// In punycode, and lower case.
    pub(crate) fn domain(&self) -> &str {
        self.key.split_once('@').unwrap_or_default().1
    }

    /// The address for a relay: the local part as written, and the domain in punycode.
    pub(crate) fn for_delivery(&self) -> lettre::Address {
        let (local, _) = self.written.split_once('@').unwrap_or_default();
        // `parse` is stricter than lettre's check in all but the length of the local part.
        lettre::Address::new_dangerous(local, self.domain())
    }
}

impl fmt::Display for EmailAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}
