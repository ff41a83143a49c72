//! Bodies that stream.

use std::pin::Pin;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use futures_util::task::AtomicWaker;
use http_body_util::BodyExt;
use hyper::body::{Frame, SizeHint};
use ui::kit::visit::Allowance;

/// Closing on a client that is still sending resets the connection before it sees its refusal.
pub const MAX_DISCARDED_BYTES: usize = 8 * 1024 * 1024;
const DISCARD_TIMEOUT: Duration = Duration::from_secs(10);

type Polled = Poll<Option<Result<Frame<Bytes>, axum::Error>>>;

/// How a request's body is getting on.
#[derive(Default)]
pub struct Meter {
    received: AtomicUsize,
    is_waiting: AtomicBool,
    exceeded: OnceLock<usize>,
    is_too_late: AtomicBool,
    reader: AtomicWaker,
}

impl Meter {
    pub fn received(&self) -> usize {
        self.received.load(Relaxed)
    }

    /// Whether the route is waiting for more of it.
    pub fn is_waiting(&self) -> bool {
        self.is_waiting.load(Relaxed)
    }

    /// The limit that it went over, if it has.
    pub fn exceeded(&self) -> Option<usize> {
        self.exceeded.get().copied()
    }

    /// Makes the body fail. A server function reads it in a task that outlives the request.
    pub fn give_up(&self) {
        self.is_too_late.store(true, Relaxed);
        self.reader.wake();
    }
}

/// A body that fails as soon as it is known to be larger than `allowance` then says.
pub fn metered(body: Body, allowance: Allowance) -> (Body, Arc<Meter>) {
    let meter = Arc::<Meter>::default();
    (Body::new(Metered { body: read_to_its_end(body), allowance, meter: meter.clone() }), meter)
}

struct Metered {
    body: Body,
    allowance: Allowance,
    meter: Arc<Meter>,
}

impl Metered {
    fn check_size(&self) -> Result<(), axum::Error> {
        let size = (self.meter.received() as u64).saturating_add(self.body.size_hint().lower());
        let Some(limit) = self.allowance.get().bytes.filter(|&limit| size > limit as u64) else {
            return Ok(());
        };
        _ = self.meter.exceeded.set(limit);
        Err(axum::Error::new("the body is too large"))
    }
}

impl HttpBody for Metered {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        self.check_size()?;
        self.meter.reader.register(cx.waker());
        if self.meter.is_too_late.load(Relaxed) {
            return Poll::Ready(Some(Err(axum::Error::new("the body came too slowly"))));
        }
        let polled = Pin::new(&mut self.body).poll_frame(cx);
        self.meter.is_waiting.store(polled.is_pending(), Relaxed);
        let frame = ready!(polled).transpose()?;
        self.meter.received.fetch_add(frame.as_ref().map_or(0, length), Relaxed);
        self.check_size()?;
        Poll::Ready(frame.map(Ok))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

fn length(frame: &Frame<Bytes>) -> usize {
    frame.data_ref().map_or(0, Bytes::len)
}

/// If this body is dropped half-way, the rest is read and thrown away, within bounds.
pub fn read_to_its_end(body: Body) -> Body {
    if body.is_end_stream() { body } else { Body::new(Unfinished(body)) }
}

struct Unfinished(Body);

impl HttpBody for Unfinished {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        let frame = ready!(Pin::new(&mut self.0).poll_frame(cx));
        if !matches!(frame, Some(Ok(_))) {
            self.0 = Body::empty();
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.size_hint()
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut rest = std::mem::take(&mut self.0);
        if let (false, Ok(runtime)) = (rest.is_end_stream(), tokio::runtime::Handle::try_current())
        {
            runtime.spawn(async move {
                let discard = async {
                    let mut discarded = 0;
                    while discarded <= MAX_DISCARDED_BYTES
                        && let Some(Ok(frame)) = rest.frame().await
                    {
                        discarded += length(&frame);
                    }
                };
                _ = tokio::time::timeout(DISCARD_TIMEOUT, discard).await;
            });
        }
    }
}
