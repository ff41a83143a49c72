//! How the rendering of a page is getting on, for the layer that decides when to send it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::task::{Context, Poll};

use futures::task::AtomicWaker;
use leptos::nonce::{Nonce, use_nonce};

use super::Visit;

#[derive(Default)]
pub(super) struct Rendering {
    /// Set once the request is known to be for a page.
    nonce: OnceLock<Option<Nonce>>,
    pages_loading: AtomicUsize,
    has_panicked: AtomicBool,
    sender: AtomicWaker,
}

/// A `<Page>` is loading until this is dropped.
pub(crate) struct PageLoad(Visit);

impl Drop for PageLoad {
    fn drop(&mut self) {
        self.0.rendering.pages_loading.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Visit {
    pub(super) fn begin_page(&self) {
        self.rendering.nonce.get_or_init(use_nonce);
    }

    /// Whether Leptos is rendering a page for this request.
    pub fn is_for_a_page(&self) -> bool {
        self.rendering.nonce.get().is_some()
    }

    /// The nonce of that page's inline scripts, for its Content-Security-Policy.
    pub fn nonce(&self) -> Option<Nonce> {
        self.rendering.nonce.get()?.clone()
    }

    /// Whether a `<Page>` has yet to learn if it may be shown. Until then nothing is sent.
    pub fn is_loading_a_page(&self) -> bool {
        self.rendering.pages_loading.load(Ordering::Relaxed) > 0
    }

    pub(crate) fn load_page(&self) -> PageLoad {
        self.rendering.pages_loading.fetch_add(1, Ordering::Relaxed);
        PageLoad(self.clone())
    }

    /// Notes that one of the page's tasks has panicked. Leptos would wait for its result for ever.
    pub fn abandon_page(&self) {
        self.rendering.has_panicked.store(self.is_for_a_page(), Ordering::Release);
        self.rendering.sender.wake();
    }

    /// Ready after [`Self::abandon_page`]. Only the last task to ask is woken.
    pub fn poll_abandoned(&self, cx: &mut Context<'_>) -> Poll<()> {
        self.rendering.sender.register(cx.waker());
        if self.rendering.has_panicked.load(Ordering::Acquire) {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    }
}
