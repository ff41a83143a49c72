use leptos::prelude::*;
use leptos_meta::{MetaTags, Title, provide_meta_context};
use leptos_router::components::{Route, Router, Routes};
use leptos_router::path;
#[cfg(feature = "accounts")]
use postern::prelude::{AccountHead, AccountLinks, AccountProvider, AccountRoutes, Toasts};

#[cfg(not(feature = "accounts"))]
#[component]
fn AccountHead() -> impl IntoView {}

pub fn shell(options: LeptosOptions) -> impl IntoView {
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <AccountHead />
                <HydrationScripts options />
                <MetaTags />
            </head>
            <body>
                <App />
            </body>
        </html>
    }
}

#[cfg(not(feature = "accounts"))]
#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    view! {
        <Router>
            <Routes fallback=|| "Page not found.">
                <Route path=path!("/") view=Home />
                <Route path=path!("/notes") view=Notes />
            </Routes>
        </Router>
    }
}

#[cfg(feature = "accounts")]
#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    view! {
        <Router>
            <AccountProvider />
            <AccountLinks />
            <Toasts />
            <Routes fallback=|| "Page not found.">
                <Route path=path!("/") view=Home />
                <Route path=path!("/notes") view=Notes />
                <AccountRoutes />
            </Routes>
        </Router>
    }
}

#[component]
fn Home() -> impl IntoView {
    view! {
        <Title text="Home" />
        <h1>"Welcome"</h1>
        <a href="/notes">"Notes"</a>
    }
}

#[component]
fn Notes() -> impl IntoView {
    let add = ServerAction::<AddNote>::new();
    let notes = Resource::new(move || add.version().get(), |_| load_notes());
    let list = move || {
        Suspend::new(async move {
            let notes = notes.await.unwrap_or_default();
            notes.into_iter().map(|note| view! { <p>{note}</p> }).collect_view()
        })
    };
    view! {
        <Title text="Notes" />
        <Transition>{list}</Transition>
        <ActionForm action=add>
            <input name="text" />
            <button>"Add"</button>
        </ActionForm>
    }
}

#[server]
async fn load_notes() -> Result<Vec<String>, ServerFnError> {
    let pool: sqlx::SqlitePool = expect_context();
    Ok(sqlx::query_scalar("SELECT text FROM notes").fetch_all(&pool).await?)
}

#[server]
async fn add_note(text: String) -> Result<(), ServerFnError> {
    let pool: sqlx::SqlitePool = expect_context();
    sqlx::query("INSERT INTO notes VALUES ($1)").bind(text).execute(&pool).await?;
    Ok(())
}

#[cfg(feature = "hydrate")]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    leptos::mount::hydrate_body(App);
}
