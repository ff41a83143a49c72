//! The development mailbox. It lives in memory, so the database never holds a link.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Mail;

const CAPACITY: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Accounts,
    Application,
}

#[derive(Clone, Default)]
pub struct Mailbox(Arc<Mutex<BTreeMap<i64, (Origin, Mail)>>>);

impl Mailbox {
    pub(super) fn receive(&self, position: i64, origin: Origin, mail: Mail) {
        let mut mails = self.mails();
        mails.insert(position, (origin, mail));
        if mails.len() > CAPACITY {
            mails.pop_first();
        }
    }

    /// At most `limit` mails, newest first.
    pub fn newest(&self, limit: usize) -> Vec<Mail> {
        self.mails().values().rev().take(limit).map(|(_, mail)| mail.clone()).collect()
    }

    /// Newest first.
    pub fn all_from(&self, wanted: Origin) -> Vec<Mail> {
        let mails = self.mails();
        mails
            .values()
            .rev()
            .filter(|(origin, _)| *origin == wanted)
            .map(|(_, mail)| mail.clone())
            .collect()
    }

    pub fn empty(&self) {
        self.mails().clear();
    }

    fn mails(&self) -> MutexGuard<'_, BTreeMap<i64, (Origin, Mail)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
