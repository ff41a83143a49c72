//! Has each task that Leptos starts, as for a `Resource`, keep its request's visit and language.

use std::panic::AssertUnwindSafe;
use std::sync::LazyLock;

use any_spawner::{CustomExecutor, Executor, PinnedFuture, PinnedLocalFuture};
use futures_util::FutureExt;
use futures_util::future::Either;
use languages::Audience;
use ui::kit::visit::Visit;

use crate::StartError;

/// Leptos has one way to spawn for the whole process, and leptos_axum would set it to plain Tokio. This is
/// Tokio too, and changes nothing for a task that is started outside a request.
pub fn carry_into_leptos_tasks() -> Result<(), StartError> {
    const TOO_LATE: &str = "Leptos has already chosen how to spawn its tasks, so a Resource would not find \
        its visitor. Start Postern before calling `generate_route_list`";
    static IS_SET: LazyLock<bool> =
        LazyLock::new(|| Executor::init_custom_executor(Carrying).is_ok());
    if *IS_SET { Ok(()) } else { Err(StartError::Routes(TOO_LATE.to_owned())) }
}

struct Carrying;

impl CustomExecutor for Carrying {
    fn spawn(&self, task: PinnedFuture<()>) {
        tokio::spawn(carried(task));
    }

    fn spawn_local(&self, task: PinnedLocalFuture<()>) {
        tokio::task::spawn_local(carried(task));
    }

    fn poll_local(&self) {}
}

fn carried(task: impl Future<Output = ()>) -> impl Future<Output = ()> {
    let task = Audience::current().during(task);
    let Some(visit) = Visit::of_task() else { return Either::Left(task) };
    Either::Right(async move {
        // The panic hook has reported it.
        if AssertUnwindSafe(visit.clone().during(task)).catch_unwind().await.is_err() {
            visit.abandon_page();
        }
    })
}

#[test]
fn starting_too_late_is_an_error_that_says_what_to_do() {
    Executor::init_tokio().unwrap();
    assert!(carry_into_leptos_tasks().unwrap_err().to_string().contains("Start Postern before"));
}
