//! Most statements take SQLite less time than it takes to wake a task, so their caller's thread
//! stays with them. That holds up the thread's other requests, and is given up whenever it is slow.

use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

/// How long a thread looks out for another's answer before it turns to other work.
const MOMENT: Duration = Duration::from_micros(100);
/// A stay that takes longer has probably waited for the disk, or for a processor.
const SLOW: Duration = Duration::from_millis(1);
/// After a slow stay, there is none for this many times as long.
const REST: u32 = 20;

#[derive(Debug)]
pub(super) struct Haste {
    rests_until: Instant,
}

impl Haste {
    pub fn new() -> Self {
        Self { rests_until: Instant::now() }
    }

    /// Runs `work`, which blocks, unless this is resting.
    pub fn run<T>(&mut self, work: impl FnOnce(Instant) -> T) -> Option<T> {
        let began = Some(Instant::now()).filter(|&now| now >= self.rests_until)?;
        let (outcome, taken) = (work(began), began.elapsed());
        if taken > SLOW {
            self.rests_until = Instant::now() + taken * REST;
        }
        Some(outcome)
    }

    /// As after a stay that was slow.
    pub fn rest(&mut self) {
        self.rests_until = self.rests_until.max(Instant::now() + SLOW * REST);
    }

    /// Awaits `work`, which sqlx's thread does.
    pub async fn await_briefly<T>(&mut self, work: impl Future<Output = T>) -> T {
        // The task might otherwise never pause.
        tokio::task::coop::consume_budget().await;
        let mut work = pin!(work);
        let answer = self.run(|began| {
            loop {
                // With a waker, that thread would be interrupted at each row.
                match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                    Poll::Ready(answer) => return Some(answer),
                    Poll::Pending if began.elapsed() > MOMENT => return None,
                    Poll::Pending => std::thread::yield_now(),
                }
            }
        });
        match answer.flatten() {
            Some(answer) => answer,
            None => work.await,
        }
    }
}
