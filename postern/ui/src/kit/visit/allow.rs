//! How large and how slow a request to one of the application's routes may be.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::extract::DefaultBodyLimit;
use axum::http::Request;
use tower::{Layer, Service};

/// Changes one route's limits: in `#[middleware(…)]` on a server function, or `.layer(…)` in Axum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allow {
    /// The largest body. `None` leaves that limit as it is.
    pub bytes: Option<usize>,
    /// How long the answer may take to begin. `None` leaves that limit as it is.
    pub time: Option<Duration>,
}

impl Allow {
    /// Changes nothing until it is given a size or a time.
    pub fn new() -> Self {
        Self::default()
    }

    /// The largest body, in place of 2 MiB.
    pub fn mebibytes(self, size: usize) -> Self {
        Self { bytes: Some(size.saturating_mul(1024 * 1024)), ..self }
    }

    /// How long the answer may take to begin, in place of 25 seconds. A body that keeps arriving
    /// adds to that.
    pub fn seconds(self, time: u64) -> Self {
        Self { time: Some(Duration::from_secs(time)), ..self }
    }
}

/// The limits of one request. The server holds it to them, and its route may change them on the way in.
#[derive(Clone, Default)]
pub struct Allowance(Arc<Mutex<Allow>>);

impl Allowance {
    /// The limits as they now stand, with `None` for one that nothing has set.
    pub fn get(&self) -> Allow {
        *self.lock()
    }

    /// Replaces the limits that `to` sets, and keeps the others.
    pub fn change(&self, to: Allow) {
        let mut now = self.lock();
        *now = Allow { bytes: to.bytes.or(now.bytes), time: to.time.or(now.time) };
    }

    fn lock(&self) -> MutexGuard<'_, Allow> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S> Layer<S> for Allow {
    type Service = Allowing<S>;

    fn layer(&self, route: S) -> Allowing<S> {
        Allowing(*self, route)
    }
}

/// A route that has an [`Allow`] around it.
#[derive(Clone)]
pub struct Allowing<S>(Allow, S);

impl<B, S: Service<Request<B>>> Service<Request<B>> for Allowing<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.1.poll_ready(cx)
    }

    fn call(&mut self, mut request: Request<B>) -> S::Future {
        if let Some(allowance) = request.extensions().get::<Allowance>() {
            allowance.change(self.0);
        }
        if let Some(bytes) = self.0.bytes {
            DefaultBodyLimit::max(bytes).apply(&mut request);
        }
        self.1.call(request)
    }
}
