use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::from_fn;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use leptos_axum::{LeptosRoutes, file_and_error_handler, generate_route_list};
use leptos_router::components::{Route, Router, Routes};
use leptos_router::static_routes::StaticRoute;
use leptos_router::{SsrMode, path};
use postern::prelude::*;
use postern::testing::{Duration, TestApp, TestSite};
use postern::{Builder, Postern};

pub type Site = TestSite<Shop>;

pub struct Shop;

impl TestApp for Shop {
    fn postern() -> Builder {
        Postern::builder().name("shop").home("/welcome").after_log_in("/mine")
    }

    async fn router(postern: Postern) -> anyhow::Result<axum::Router> {
        Ok(postern.attach(router())?)
    }
}

/// The same, with the site-wide layer.
pub struct ProtectedShop;

impl TestApp for ProtectedShop {
    fn postern() -> Builder {
        Shop::postern()
    }

    async fn router(postern: Postern) -> anyhow::Result<axum::Router> {
        Ok(postern.attach(router())?.layer(postern.protection().except("/hooks/{name}")))
    }
}

/// The same pages from Postern's renderer, beside a handler that leaves a mark.
pub struct StarterShop;

pub static HAS_PURGED: AtomicBool = AtomicBool::new(false);

impl TestApp for StarterShop {
    fn postern() -> Builder {
        Shop::postern()
    }

    async fn router(postern: Postern) -> anyhow::Result<axum::Router> {
        let purge = get(async || HAS_PURGED.store(true, Ordering::SeqCst));
        Ok(postern.attach(postern.pages(App, |_| shell(), || ()).route("/purge", purge))?)
    }
}

/// Has Postern decide how Leptos spawns its tasks, whichever test comes first.
pub fn start_postern_first() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| drop(Site::start()));
}

pub fn router() -> axum::Router {
    let files = tempfile::tempdir().unwrap().keep();
    std::fs::write(files.join("robots.txt"), "Welcome").unwrap();
    let options = LeptosOptions::builder().output_name("shop").site_root(files.to_str().unwrap());
    let options = options.build();
    let who = async |visit: Visit| {
        visit.scope().map_or("nobody".into(), |scope| scope.user.email.clone())
    };
    axum::Router::new()
        .route("/who", get(who).post(who))
        .route("/hooks/{name}", post(who))
        .route("/guarded", get(async |LoggedIn(scope): LoggedIn| scope.user.email))
        .route("/socket", get(socket))
        .route("/elsewhere", get(in_another_task))
        .leptos_routes(&options, generate_route_list(App), shell)
        .fallback(file_and_error_handler(|_| shell()))
        .layer(from_fn(compress_or_throttle))
        .with_state(options)
}

async fn in_another_task() -> String {
    tokio::spawn(async { Visit::try_current().is_some().to_string() }).await.unwrap()
}

/// What the layers of tower-http and of rate limiters do, for a request that asks for it.
async fn compress_or_throttle(request: Request, next: axum::middleware::Next) -> Response {
    if request.headers().contains_key("x-throttle") {
        return (StatusCode::TOO_MANY_REQUESTS, "Slow down").into_response();
    } else if !request.headers().contains_key("accept-encoding") {
        return next.run(request).await;
    }
    let (mut parts, body) = next.run(request).await.into_parts();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&axum::body::to_bytes(body, usize::MAX).await.unwrap()).unwrap();
    parts.headers.remove("content-length");
    parts.headers.insert("content-encoding", "gzip".parse().unwrap());
    Response::from_parts(parts, gzip.finish().unwrap().into())
}

async fn socket(_: LoggedIn, upgrade: axum::extract::WebSocketUpgrade) -> Response {
    upgrade.on_upgrade(async |mut socket| {
        while let Some(Ok(message)) = socket.recv().await {
            _ = socket.send(message).await;
        }
    })
}

fn shell() -> impl IntoView {
    view! {
        <!DOCTYPE html>
        <html>
            <head><AccountHead /></head>
            <body><App /></body>
        </html>
    }
}

#[component]
fn App() -> impl IntoView {
    view! {
        <Router>
            <AccountProvider />
            <header>"The shop" <AccountLinks /></header>
            <Toasts />
            <Routes fallback=|| "The shop has no such page">
                <AccountRoutes />
                <Route path=path!("/welcome") view=|| "Welcome" />
                <Route path=path!("/mine") view=Mine />
                <Route path=path!("/nested") view=Nested />
                <Route path=path!("/broken") view=Broken />
                <Route path=path!("/broken-whole") view=Broken ssr=SsrMode::Async />
                <Route path=path!("/static") view=|| "For all" ssr=SsrMode::Static(StaticRoute::new()) />
            </Routes>
        </Router>
    }
}

#[server(endpoint = "my-address")]
async fn my_address() -> Result<String, Refusal> {
    tokio::time::sleep(Duration::from_millis(2)).await;
    Ok(Visit::current().logged_in()?.user.email.clone())
}

#[component]
fn Mine() -> impl IntoView {
    view! { <Page title="Mine" load=|| MyAddress {} let:email>"Things of " {email}</Page> }
}

/// The inner resource runs when Leptos has dropped the owner that it was made under.
#[component]
fn Nested() -> impl IntoView {
    let outer = Resource::new(|| (), |()| my_address());
    let inner = move || {
        let owner = Owner::new();
        let resource =
            owner.with(|| Owner::new().with(|| ArcResource::new(|| (), |()| my_address())));
        drop(owner);
        Suspend::new(async move { format!("Inner: {}", resource.await.unwrap()) })
    };
    view! {
        <Transition>
            {move || Suspend::new(async move {
                _ = outer.await;
                view! { <Transition>{inner()}</Transition> }
            })}
        </Transition>
    }
}

#[component]
fn Broken() -> impl IntoView {
    let never: Resource<String> = Resource::new(
        || (),
        async |()| {
            tokio::time::sleep(Duration::from_millis(20)).await;
            panic!("on purpose")
        },
    );
    view! { <Suspense fallback=|| "Waiting">{move || Suspend::new(async move { never.await })}</Suspense> }
}
