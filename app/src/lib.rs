//! The Leptos application: the document, and the frame around every page. The pages are in `site`.
#![recursion_limit = "256"]

pub mod paths;
pub mod site;

/// All that a page needs.
pub mod prelude {
    pub use postern::prelude::*;

    pub use crate::paths;
}

// Postern's modules under their names in earlier releases, such as `crate::account` and `crate::kit`.
postern::released_paths_of_app!();

use leptos_router::components::Router;

use crate::prelude::*;

#[component]
pub fn App() -> impl IntoView {
    leptos_meta::provide_meta_context();
    let links: Vec<NavLink> =
        site::navigation::NAVIGATION.iter().copied().chain(account::links()).collect();
    view! {
        <Router>
            <AccountProvider />
            <Header links />
            <main id="main">
                <Toasts />
                <site::Pages />
            </main>
        </Router>
    }
}

#[cfg(feature = "ssr")]
pub fn shell(assets: postern::Assets) -> impl IntoView {
    let language = languages::Language::current();
    view! {
        <!DOCTYPE html>
        <html lang=language.tag() dir=language.direction()>
            <head>{assets.head()}</head>
            <body class="postern postern-site">
                <App />
                <LanguageFooter />
            </body>
        </html>
    }
}
