//! Sends queued mail, many at a time, so that one stuck message holds up no other.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::task::{Id, JoinError, JoinSet};
use tokio::time::{Instant, MissedTickBehavior};
use tokio_util::sync::CancellationToken;

use super::queue::LEASE;
use super::{DeliveryError, Mailer, Queued};
use crate::{Accounts, Error, Result};

/// Relays limit how many connections one client may hold.
const MAX_AT_ONCE: usize = 16;
/// More are taken from the queue, so that the next is at hand when a send ends.
const MAX_LEASED: usize = 64;
/// How soon mail is noticed that another process queued, or that is due for a retry.
const POLL: Duration = Duration::from_millis(500);
/// How long a shutdown waits for sends under way. What is cut off stays queued.
const GRACE: Duration = Duration::from_secs(5);

type Attempt = (Queued, Result<(), DeliveryError>);

struct Worker {
    accounts: Accounts,
    mailer: Mailer,
    sending: JoinSet<Attempt>,
    turns: Arc<Semaphore>,
    /// The queue ids behind `sending`.
    leased: HashMap<Id, i64>,
    /// Dealt with, but still to be removed from the queue.
    done: Vec<i64>,
    renewed: Instant,
}

impl Accounts {
    /// Sends mail until `stop` is cancelled.
    pub async fn deliver_mail(self, mailer: Mailer, stop: CancellationToken) {
        let mut worker = Worker {
            accounts: self,
            mailer,
            sending: JoinSet::new(),
            turns: Arc::new(Semaphore::new(MAX_AT_ONCE)),
            leased: HashMap::new(),
            done: Vec::new(),
            renewed: Instant::now(),
        };
        let mut poll = tokio::time::interval(POLL);
        poll.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let finished = tokio::select! {
                () = stop.cancelled() => break,
                () = worker.accounts.db.mail_queued() => None,
                _ = poll.tick() => None,
                Some(finished) = worker.sending.join_next_with_id() => Some(finished),
            };
            if let Err(error) = worker.step(finished).await {
                tracing::warn!(%error, "the mail queue is out of reach");
                stop.run_until_cancelled(tokio::time::sleep(POLL * 2)).await;
            }
        }
        if let Ok(Err(error)) = tokio::time::timeout(GRACE, worker.finish()).await {
            tracing::warn!(%error, "the mail queue is out of reach");
        }
    }
}

impl Worker {
    async fn step(&mut self, finished: Option<Result<(Id, Attempt), JoinError>>) -> Result<()> {
        self.settle(finished).await?;
        if !self.leased.is_empty() && self.renewed.elapsed() > LEASE / 4 {
            let ids: Vec<i64> = self.leased.values().copied().collect();
            let mut tx = self.accounts.db.begin().await?;
            self.accounts.lease(&mut tx, &ids).await?;
            tx.commit().await?;
            self.renewed = Instant::now();
        }
        let room = MAX_LEASED - self.sending.len();
        // Most of the time there is nothing to do, and finding that out needs no write lock.
        if self.done.is_empty() && (room == 0 || !self.accounts.has_due_mail().await?) {
            return Ok(());
        }
        let due = self.accounts.exchange_mail(&self.done, room).await?;
        self.done.clear();
        for mail in due {
            let id = mail.id;
            // After an outage a lease may lapse while its mail is still being sent from here.
            if !self.leased.values().any(|&leased| leased == id) {
                let (accounts, mailer) = (self.accounts.clone(), self.mailer.clone());
                let task = self.sending.spawn(attempt(accounts, mailer, self.turns.clone(), mail));
                self.leased.insert(task.id(), id);
            }
        }
        Ok(())
    }

    /// Notes the outcome of `finished`, and of any other attempt that has ended.
    async fn settle(
        &mut self,
        mut finished: Option<Result<(Id, Attempt), JoinError>>,
    ) -> Result<()> {
        while let Some(result) = finished.take().or_else(|| self.sending.try_join_next_with_id()) {
            self.leased.remove(&result.as_ref().map_or_else(JoinError::id, |(task, _)| *task));
            // A task that panicked leaves its mail to be tried again when the lease ends.
            let Ok((_, (mail, outcome))) = result else { continue };
            let (id, intent, attempt) = (mail.id, mail.intent, mail.attempts + 1);
            match outcome {
                Ok(()) => self.done.push(id),
                Err(DeliveryError { reason, is_final: true }) => {
                    tracing::error!(id, ?intent, reason, "mail cannot be delivered");
                    metrics::counter!("mail_total", "outcome" => "rejected").increment(1);
                    self.done.push(id);
                }
                Err(DeliveryError { reason, .. }) => {
                    tracing::warn!(
                        id,
                        ?intent,
                        attempt,
                        reason,
                        "mail was not delivered, and will be retried"
                    );
                    metrics::counter!("mail_total", "outcome" => "retried").increment(1);
                    self.accounts.retry_mail(&mail, &reason).await?;
                }
            }
        }
        Ok(())
    }

    async fn finish(&mut self) -> Result<()> {
        loop {
            if !self.done.is_empty() {
                self.accounts.exchange_mail(&std::mem::take(&mut self.done), 0).await?;
            }
            let Some(finished) = self.sending.join_next_with_id().await else { return Ok(()) };
            self.settle(Some(finished)).await?;
        }
    }
}

async fn attempt(
    accounts: Accounts,
    mailer: Mailer,
    turns: Arc<Semaphore>,
    queued: Queued,
) -> Attempt {
    // Before the mail is written, which is when a cancelled or stale one is found out.
    let _turn = turns.acquire().await;
    let outcome = async {
        let unwritten = |error: Error| DeliveryError { reason: error.to_string(), is_final: false };
        if let Some(letter) = accounts.write_mail(&queued).await.map_err(unwritten)? {
            mailer
                .send(
                    queued.id,
                    letter.lay_out(&accounts.config, accounts.now()).map_err(unwritten)?,
                )
                .await?;
            metrics::counter!("mail_total", "outcome" => "sent").increment(1);
        }
        Ok(())
    };
    let outcome = outcome.await;
    (queued, outcome)
}
