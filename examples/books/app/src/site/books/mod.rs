//! Each person's books.

mod list;
mod live;
mod new;
mod scans;

use leptos_router::components::{A, Outlet};
pub use list::List;
#[cfg(feature = "ssr")]
pub use list::titles_of;
pub use live::Live;
pub use new::New;
pub use scans::Scans;

use crate::prelude::*;

#[component]
pub fn Layout() -> impl IntoView {
    view! {
        <LoggedInOnly>
            <div class="wide">
                <h1 tabindex="-1">"Your books"</h1>
                <nav class="tabs" aria-label="Books">
                    <A href="/books" exact=true>"All"</A>
                    <A href="/books/new">"Add"</A>
                    <A href="/books/scans">"Scans"</A>
                    <A href="/books/live">"Live"</A>
                </nav>
                <Outlet />
            </div>
        </LoggedInOnly>
    }
}
