//! The document, the header and the routes.

use leptos::prelude::*;
use leptos_meta::{MetaTags, Title, provide_meta_context};
use leptos_router::components::{Route, Router, Routes};
use leptos_router::{SsrMode, path};
use postern::prelude::{AccountHead, AccountLinks, AccountProvider, AccountRoutes, Toasts};

use crate::books::Books;
use crate::home::Home;
use crate::reading::ReadingTab;
use crate::register::Register;

pub fn shell(options: LeptosOptions) -> impl IntoView {
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <link rel="icon" href="/logo.svg" />
                <link rel="stylesheet" href="/bootstrap/bootstrap.min.css" />
                <AccountHead />
                <link rel="stylesheet" href=format!("/pkg/{}.css", options.output_name) />
                <AutoReload options=options.clone() />
                <HydrationScripts options />
                <MetaTags />
            </head>
            <body>
                <App />
            </body>
        </html>
    }
}

#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    view! {
        <Title text="Bookshelf" />
        <Router>
            <AccountProvider tabs=[("/settings/reading", "Reading")] />
            <header class="navbar bg-body-tertiary border-bottom px-3 gap-3">
                <a class="navbar-brand m-0" href="/">"Bookshelf"</a>
                <a class="nav-link me-auto" href="/books">"My books"</a>
                <AccountLinks />
            </header>
            <Toasts />
            <main class="container py-4">
                <Routes fallback=|| "There is no such page.">
                    <Route path=path!("/") view=Home ssr=SsrMode::Async />
                    <Route path=path!("/books") view=Books ssr=SsrMode::InOrder />
                    <Route path=path!("/settings/reading") view=ReadingTab />
                    <Route path=path!("/users/register") view=Register ssr=SsrMode::Async />
                    <AccountRoutes except=&[postern::paths::REGISTER] />
                </Routes>
            </main>
        </Router>
    }
}
