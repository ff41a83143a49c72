//! What a relay's last answers say about when to try it again, and how long to wait for it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::failure::{Blame, Failure};
use crate::base::clock::{HOUR, MINUTE};

/// For each stage before the final dot. It doubles at each time-out, up to RFC 5321's five minutes,
/// which at the first try would be half of a link's life.
const FIRST_PATIENCE: Duration = Duration::from_secs(30);
const MAX_PATIENCE: Duration = MINUTE.saturating_mul(5);
/// The first and the longest rest.
const AFTER_AN_OUTAGE: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(30));
/// Relays lock an account after a few wrong passwords.
const AFTER_A_REFUSAL: (Duration, Duration) = (Duration::from_secs(15), MINUTE.saturating_mul(15));

#[derive(Default)]
pub(super) struct Pace(Mutex<State>);

#[derive(Default)]
struct State {
    /// When it began, how long it lasts, and why.
    rest: Option<(Instant, Duration, String)>,
    /// Whether a send that was already under way succeeded during the rest. If so, the next failure does not count as
    /// consecutive.
    has_got_through: bool,
    /// Raised by a time-out, and kept until an hour has passed without one.
    patience: Option<(Instant, Duration)>,
}

impl Pace {
    pub fn patience(&self) -> Duration {
        let raised = self.state().patience.filter(|(since, _)| since.elapsed() < HOUR);
        raised.map_or(FIRST_PATIENCE, |(_, patience)| patience)
    }

    pub fn resting(&self) -> Option<Failure> {
        let state = self.state();
        let (since, length, reason) = state.rest.as_ref()?;
        (since.elapsed() < *length).then(|| Failure::new(Blame::Resting, reason.clone()))
    }

    /// `None` is a success.
    pub fn note(&self, failure: Option<&Failure>) {
        let mut state = self.state();
        if let Some(waited) = failure.and_then(|failure| failure.waited) {
            state.patience = Some((Instant::now(), (waited * 2).min(MAX_PATIENCE)));
        }
        // Sends that fail together count once, and one that was under way cannot end the rest.
        if state.rest.as_ref().is_some_and(|(since, length, _)| since.elapsed() < *length) {
            state.has_got_through |= failure.is_none();
            return;
        }
        let (failure, (first, longest)) = match failure {
            Some(failure) if failure.blame == Blame::Outage => (failure, AFTER_AN_OUTAGE),
            Some(failure) if failure.blame == Blame::SetUp => (failure, AFTER_A_REFUSAL),
            Some(failure) if failure.blame == Blame::Resting => return,
            _ => return state.rest = None,
        };
        let is_in_a_row = !std::mem::take(&mut state.has_got_through);
        let last = state
            .rest
            .as_ref()
            .filter(|_| is_in_a_row)
            .map_or(Duration::ZERO, |(_, length, _)| *length);
        let length =
            (last * 2).clamp(first, longest).max(failure.asked_to_wait.min(AFTER_A_REFUSAL.1));
        state.rest = Some((Instant::now(), length, failure.reason.clone()));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[test]
fn rests_grow_only_while_nothing_gets_through_and_last_as_long_as_was_asked() {
    let (pace, mut failure) = (Pace::default(), Failure::new(Blame::Outage, String::new()));
    let rest_after = |failure: &Failure| {
        if let Some((since, length, _)) = &mut pace.state().rest {
            *since -= *length;
        }
        pace.note(Some(failure));
        pace.state().rest.as_ref().unwrap().1.as_secs()
    };
    assert_eq!([(); 3].map(|()| rest_after(&failure)), [1, 2, 4]);
    pace.note(None);
    assert_eq!(rest_after(&failure), 1);
    failure.asked_to_wait = MINUTE;
    assert_eq!(rest_after(&failure), 60);
}
