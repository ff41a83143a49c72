//! Work that goes on beside the requests, for as long as Postern does.

use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use accounts::Accounts;
use futures_util::FutureExt;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

const SWEEP_EVERY: Duration = Duration::from_secs(60);
/// So that a task that panics at once does not fill the log.
const PAUSE_AFTER_A_PANIC: Duration = Duration::from_secs(1);

/// Dropping it tells the tasks to stop.
#[derive(Default)]
pub struct Background {
    stop: CancellationToken,
    tasks: Mutex<Vec<JoinHandle<()>>>,
}

impl Background {
    /// Runs `work`, and runs it again if it panics. It has to return once its token is cancelled.
    pub fn spawn<F: Future<Output = ()> + Send + 'static>(
        &self,
        mut work: impl FnMut(CancellationToken) -> F + Send + 'static,
    ) {
        let stop = self.stop.clone();
        let task = tokio::spawn(async move {
            while AssertUnwindSafe(async { work(stop.clone()).await }).catch_unwind().await.is_err()
            {
                tracing::error!("a background task panicked, and will be started again");
                let pause = tokio::time::sleep(PAUSE_AFTER_A_PANIC);
                if stop.run_until_cancelled(pause).await.is_none() {
                    return;
                }
            }
        });
        self.tasks.lock().unwrap_or_else(PoisonError::into_inner).push(task);
    }

    /// Tells the tasks to stop, and waits until they have.
    pub async fn finish(&self) {
        self.stop.cancel();
        let tasks = std::mem::take(&mut *self.tasks.lock().unwrap_or_else(PoisonError::into_inner));
        futures_util::future::join_all(tasks).await;
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

/// Deletes expired rows, once a minute.
pub async fn sweep(accounts: Accounts) {
    loop {
        match accounts.sweep().await {
            Ok(removed) => tracing::debug!(removed, "swept expired rows"),
            Err(error) => tracing::warn!(%error, "cannot sweep expired rows"),
        }
        tokio::time::sleep(SWEEP_EVERY).await;
    }
}
