//! A bookshelf: an ordinary Leptos and Axum application that has added Postern.

pub mod app;
mod books;
mod home;
mod reading;
mod register;

#[cfg(feature = "ssr")]
pub mod api;
#[cfg(feature = "ssr")]
pub mod hooks;

/// What Axum's handlers get as `State`, and server functions as context.
#[cfg(feature = "ssr")]
#[derive(Clone)]
pub struct AppState {
    pub options: leptos::config::LeptosOptions,
    pub pool: sqlx::PgPool,
}

#[cfg(feature = "ssr")]
impl axum::extract::FromRef<AppState> for leptos::config::LeptosOptions {
    fn from_ref(state: &AppState) -> Self {
        state.options.clone()
    }
}

#[cfg(feature = "hydrate")]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    leptos::mount::hydrate_body(app::App);
}
