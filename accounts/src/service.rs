use std::sync::Arc;

use crate::db::Db;
use crate::login_lookups::Lookups;
use crate::password::Hasher;
use crate::{Clock, Config, Error, Result, Time};

/// The handle to the whole domain. Each feature's module adds its methods. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Accounts {
    pub db: Db,
    pub config: Arc<Config>,
    pub clock: Clock,
    pub(crate) hasher: Arc<Hasher>,
    pub(crate) lookups: Lookups,
}

impl Accounts {
    pub fn new(db: Db, config: Config, clock: Clock) -> Self {
        Self {
            db,
            config: Arc::new(config),
            clock,
            hasher: Arc::default(),
            lookups: Lookups::default(),
        }
    }

    pub fn now(&self) -> Time {
        self.clock.now()
    }
}

/// Refuses a feature that the installation's mode has turned off.
pub(crate) fn offered(is_on: bool) -> Result<()> {
    if is_on { Ok(()) } else { Err(Error::NotOffered) }
}
