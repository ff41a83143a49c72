//! Finds the visit that the running code belongs to.
//!
//! It is a task-local value, because Leptos's context is not always there: a `Resource` made inside a
//! `<Transition>` can outlive the owner that held it.

use axum::http::request::Parts;
use leptos::prelude::with_context;

use super::Visit;

tokio::task_local! {
    static CURRENT: Visit;
}

pub(super) const NO_LAYER: &str = "this request has not passed Postern's layer. Add the route to the \
    router before `let app = postern.attach(app)?`, and serve the router that this returns";

impl Visit {
    /// That of the running page, server function or handler.
    ///
    /// # Panics
    ///
    /// Outside a request that has passed Postern's layer. A task that you spawn is outside it, so move
    /// the visit into the task.
    #[track_caller]
    pub fn current() -> Self {
        Self::try_current().expect(NO_LAYER)
    }

    /// Like [`Self::current`], but `None` outside a request, as when Leptos lists the routes.
    pub fn try_current() -> Option<Self> {
        match with_context(|request: &Parts| request.extensions.get::<Self>().cloned()) {
            // Leptos makes a request up to render a static page, which it then shows to everyone.
            Some(None) => None,
            // Not the one in the context, which may be left over from this thread's last page.
            _ => Self::of_task(),
        }
    }

    /// The one that [`Self::during`] has given to this task.
    pub fn of_task() -> Option<Self> {
        CURRENT.try_with(Self::clone).ok()
    }

    /// Makes this the current visit of `work`, in whichever task that runs.
    pub fn during<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        CURRENT.scope(self, work)
    }

    /// Like [`Self::during`], for work that does not wait.
    pub fn within<T>(self, work: impl FnOnce() -> T) -> T {
        CURRENT.sync_scope(self, work)
    }
}
