//! Bounds password hashing, so that a flood of log-ins waits or is refused while pages are served.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use argon2::Block;
use tokio::sync::Semaphore;

use crate::{Error, Result};

/// Each hash holds 19 MiB and a core.
const MAX_AT_ONCE: usize = 3;
const MAX_WAITING: usize = 200;

/// Argon2's working memory, which passes from one hash to the next while there is a queue.
#[derive(Default)]
pub(crate) struct Memory(Vec<Block>);

impl Memory {
    pub(super) fn blocks(&mut self, count: usize) -> &mut [Block] {
        if self.0.len() < count {
            self.0 = vec![Block::default(); count];
        }
        &mut self.0[..count]
    }
}

pub(crate) struct Hasher {
    admitted: Semaphore,
    running: Arc<Semaphore>,
    spare: Mutex<Vec<Memory>>,
}

impl Default for Hasher {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            admitted: Semaphore::new(MAX_WAITING),
            // One core is left for everything else.
            running: Arc::new(Semaphore::new((cores - 1).clamp(1, MAX_AT_ONCE))),
            spare: Mutex::default(),
        }
    }
}

impl Hasher {
    /// Runs `work` off the async threads, when its turn comes.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Memory) -> T + Send + 'static,
    ) -> Result<T> {
        let busy = |_| Error::TooManyAttempts(Duration::from_secs(5));
        let _admitted = self.admitted.try_acquire().map_err(busy)?;
        let turn = self.running.clone().acquire_owned().await.map_err(Error::internal)?;
        let mut memory = self.spare().pop().unwrap_or_default();
        // The turn goes with the work, which runs to its end even if the caller goes away.
        let task = tokio::task::spawn_blocking(move || (work(&mut memory), memory, turn));
        let (result, memory, _turn) = task.await.map_err(Error::internal)?;

        let mut spare = self.spare();
        spare.push(memory);
        if self.admitted.available_permits() == MAX_WAITING - 1 {
            spare.clear();
        }
        Ok(result)
    }

    fn spare(&self) -> std::sync::MutexGuard<'_, Vec<Memory>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Hasher {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Hasher(..)")
    }
}
