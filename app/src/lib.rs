//! The Leptos application: pages with their server functions, and the components they share.
#![recursion_limit = "256"]

pub mod browser;
pub mod components;
pub mod pages;
pub mod paths;
pub mod reply;
#[cfg(feature = "ssr")]
pub mod request;
#[cfg(feature = "ssr")]
pub mod shell;
pub mod ui;

use leptos::prelude::*;
use leptos_router::components::Router;

/// All that a page needs.
pub mod prelude {
    #[cfg(feature = "ssr")]
    pub use accounts::{db::Read as _, sql};
    pub use leptos::prelude::*;
    pub use serde::{Deserialize, Serialize};

    pub use crate::components::*;
    pub use crate::paths;
    pub use crate::reply::{Next, Refusal, Reply};
    #[cfg(feature = "ssr")]
    pub use crate::request::Visit;
    pub use crate::ui::Ui;
}

#[component]
pub fn App() -> impl IntoView {
    leptos_meta::provide_meta_context();
    view! {
        <Router>
            <Frame />
        </Router>
    }
}

#[component]
fn Frame() -> impl IntoView {
    ui::Ui::provide();
    view! {
        <components::Header />
        <main id="main">
            <components::Toasts />
            <pages::Pages />
        </main>
    }
}
