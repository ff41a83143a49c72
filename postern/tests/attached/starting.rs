use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::routing::get;
use leptos_router::components::{Route, Router, Routes};
use leptos_router::path;
use postern::prelude::*;
use postern::testing::*;
use postern::{Builder, Postern};
use tempfile::TempDir;
use tokio::runtime::Runtime;
use tower::ServiceExt;

use crate::application::{router, start_postern_first};

fn builder(folder: &TempDir) -> Builder {
    start_postern_first();
    let secret = "a secret for tests, and long enough";
    Postern::builder().set("DATABASE_URL", new_database(folder)).set("SECRET_KEY", secret)
}

#[test]
fn every_bad_setting_is_named_and_nothing_is_written() {
    let folder = TempDir::new().unwrap();
    let builder = builder(&folder).set("LOGIN_MOD", "password").set("LINK_LIFETIME", "soon");
    let start = builder.name("my shop").after_log_in("https://other.example").start();
    let error = Runtime::new().unwrap().block_on(start).err().unwrap().to_string();
    for fault in [
        "LOGIN_MOD: there is no such setting. Did you mean LOGIN_MODE?",
        "LINK_LIFETIME: expected a duration",
        "name: expected ASCII letters",
        "after_log_in: expected a path on this site",
    ] {
        assert!(error.contains(fault), "{error}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn it_can_be_started_and_stopped_in_a_task_of_its_own() {
    let (folder, runtime) = (TempDir::new().unwrap(), Runtime::new().unwrap());
    let builder = builder(&folder);
    let task = runtime.spawn(async move {
        builder.clone().start().await.unwrap().stop().await;
        builder.open().await.unwrap().db.check().await
    });
    runtime.block_on(task).unwrap().unwrap();
}

#[test]
fn a_release_needs_its_settings_but_not_those_of_the_stand_alone_server() {
    let (folder, runtime) = (TempDir::new().unwrap(), Runtime::new().unwrap());
    let builder = builder(&folder).development(false).set("LOG_LEVEL", "trace");
    let error = runtime.block_on(builder.clone().start()).err().unwrap().to_string();
    assert!(error.contains("BASE_URL: missing") && !error.contains("LOG_LEVEL"), "{error}");
    let accounts =
        runtime.block_on(builder.set("BASE_URL", "https://shop.example").open()).unwrap();
    assert_eq!(accounts.config.url("/a"), "https://shop.example/a");
}

#[test]
fn a_router_that_clashes_or_lacks_the_pages_is_refused() {
    let (folder, runtime) = (TempDir::new().unwrap(), Runtime::new().unwrap());
    let postern = runtime.block_on(builder(&folder).start()).unwrap();
    let _runtime = runtime.enter();
    let _paused = pause_page_loads();
    let refusal = |router| postern.attach(router).unwrap_err().to_string();
    assert!(refusal(axum::Router::new()).contains("Put <AccountRoutes/> into"));
    assert!(
        refusal(router().route("/api/session", get("ours"))).contains("a route at /api/session")
    );
    assert!(refusal(postern.attach(router()).unwrap()).contains("call `attach` only once"));
    assert!(postern.attach(router().route("/api/{other}", get("ours"))).is_ok());
}

#[test]
fn a_page_at_the_path_of_an_account_page_is_refused_unless_it_replaces_it() {
    start_postern_first();
    let runtime = Runtime::new().unwrap();
    let _runtime = runtime.enter();
    let _paused = pause_page_loads();
    let check = |except: &'static [&'static str]| {
        postern::check_routes(leptos_axum::generate_route_list(move || {
            view! {
                <Router>
                    <AccountProvider />
                    <Routes fallback=|| ()>
                        <AccountRoutes except />
                        <Route path=path!("/users/register") view=|| "Ours" />
                    </Routes>
                </Router>
            }
        }))
    };
    assert!(check(&[]).unwrap_err().to_string().contains("a page at /users/register"));
    assert!(check(&[paths::REGISTER]).is_ok());
}

#[test]
fn without_the_layer_a_guard_lets_nobody_through_and_says_what_is_missing() {
    start_postern_first();
    let _paused = pause_page_loads();
    let status = Runtime::new().unwrap().block_on(async {
        let request = axum::http::Request::get("/guarded").body(axum::body::Body::empty()).unwrap();
        router().oneshot(request).await.unwrap().status()
    });
    assert_eq!(status, 500);
    let panic = std::panic::catch_unwind(|| drop(Visit::current())).unwrap_err();
    assert!(panic.downcast_ref::<String>().unwrap().contains("postern.attach(app)"));
}

#[test]
fn background_work_is_started_again_after_a_panic_and_ends_with_the_handle() {
    let (folder, runtime) = (TempDir::new().unwrap(), Runtime::new().unwrap());
    let postern = runtime.block_on(builder(&folder).start()).unwrap();
    let _runtime = runtime.enter();
    let starts = Arc::new(AtomicUsize::new(0));
    let counted = starts.clone();
    postern.spawn(move || {
        let counted = counted.clone();
        async move {
            assert!(counted.fetch_add(1, Ordering::SeqCst) > 0, "the first run panics on purpose");
            std::future::pending().await
        }
    });
    wait_until("it has been started again", || starts.load(Ordering::SeqCst) == 2);
    assert!(Arc::strong_count(&starts) > 1);
    drop(postern);
    wait_until("it has ended", || Arc::strong_count(&starts) == 1);
}
