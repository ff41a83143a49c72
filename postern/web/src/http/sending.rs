//! How much of a page is waited for before any of it is sent.

use std::collections::VecDeque;
use std::pin::Pin;
use std::time::Duration;

use futures_util::future::{BoxFuture, join_all, maybe_done};
use futures_util::{Stream, StreamExt, stream};
use leptos::prelude::{IntoView, Owner, expect_context};
use leptos::tachys::ssr::StreamChunk;
use ui::kit::visit::Visit;

/// A `<Suspense>` that is ready within this is sent in its place, and so shows without JavaScript.
/// Leptos alone would leave that to a race between threads.
const GRACE: Duration = Duration::from_millis(50);

type Html = Pin<Box<dyn Stream<Item = String> + Send>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Sending {
    Whole,
    InOrder,
    OutOfOrder,
}

/// The first piece holds all that may decide the status and the headers.
pub fn html(
    view: impl IntoView,
    data: Box<dyn FnOnce() -> Html + Send>,
    _: bool,
) -> BoxFuture<'static, Html> {
    let (visit, sending): (Visit, Sending) = (Visit::current(), expect_context());
    let shared = Owner::current_shared_context();
    let mut pieces = match sending {
        Sending::OutOfOrder => view.to_html_stream_out_of_order(),
        Sending::InOrder | Sending::Whole => view.to_html_stream_in_order(),
    };
    Box::pin(async move {
        // Blocking resources.
        while let Some(pending) = shared.as_ref().and_then(|shared| shared.await_deferred()) {
            pending.await;
        }
        if sending == Sending::OutOfOrder {
            let chunks = gather(pieces.take_chunks(), &visit).await;
            pieces.push_async(async { chunks });
        }
        let (mut pieces, mut first) = (pieces.fuse(), String::new());
        while (sending == Sending::Whole || visit.is_loading_a_page())
            && let Some(piece) = pieces.next().await
        {
            first += &piece;
        }
        let first = stream::iter(Some(first).filter(|first| !first.is_empty()));
        Box::pin(first.chain(pieces).chain(data())) as Html
    })
}

/// Waits for each `<Page>`, and then briefly for each `<Suspense>`. Leptos puts those that are ready
/// into their places if it meets them before the HTML, which is therefore given in one piece after them.
async fn gather(mut chunks: VecDeque<StreamChunk>, visit: &Visit) -> VecDeque<StreamChunk> {
    let (mut html, mut suspended) = (String::new(), Vec::new());
    while let Some(chunk) = chunks.pop_front() {
        match chunk {
            StreamChunk::Sync(text) => html += &text,
            StreamChunk::OutOfOrder { chunks: later } => suspended.push(maybe_done(later)),
            StreamChunk::Async { chunks: within } if visit.is_loading_a_page() => {
                chunks = within.await.into_iter().chain(chunks).collect();
            }
            in_order => {
                chunks.push_front(in_order);
                break;
            }
        }
    }
    _ = tokio::time::timeout(GRACE, join_all(&mut suspended)).await;
    let suspended = suspended.into_iter().map(|mut later| StreamChunk::OutOfOrder {
        chunks: Box::pin(async move {
            (&mut later).await;
            Pin::new(&mut later).take_output().expect("it has just been awaited")
        }),
    });
    suspended.chain([StreamChunk::Sync(html)]).chain(chunks).collect()
}
