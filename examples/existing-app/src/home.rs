//! The public page. It keeps its place in a list in the application's own session.

use leptos::prelude::*;
use postern::prelude::use_viewer;

#[component]
pub fn Home() -> impl IntoView {
    let another = ServerAction::<PickAnother>::new();
    let pick = Resource::new(move || another.version().get(), |_| current_pick());
    view! {
        <Greeting />
        <div class="card">
            <div class="card-body">
                <h2 class="card-title h5">"Our pick"</h2>
                <Transition>
                    <p class="card-text">{move || Suspend::new(pick.into_future())}</p>
                </Transition>
                <ActionForm action=another>
                    <button class="btn btn-primary">"Show another"</button>
                </ActionForm>
            </div>
        </div>
    }
}

#[component]
fn Greeting() -> impl IntoView {
    let viewer = use_viewer();
    let name = move || viewer.get().map_or("reader".to_owned(), |viewer| viewer.email);
    view! { <h1 class="h3 mb-3 text-break">"Hello, " {name}</h1> }
}

#[server]
async fn current_pick() -> Result<String, ServerFnError> {
    const PICKS: [&str; 3] = ["Middlemarch", "Moby-Dick", "Things Fall Apart"];

    let session: tower_sessions::Session = leptos_axum::extract().await?;
    let seen: usize = session.get("seen").await?.unwrap_or(0);
    Ok(PICKS[seen % PICKS.len()].to_owned())
}

#[server]
async fn pick_another() -> Result<(), ServerFnError> {
    let session: tower_sessions::Session = leptos_axum::extract().await?;
    let seen: usize = session.get("seen").await?.unwrap_or(0);
    Ok(session.insert("seen", seen + 1).await?)
}
