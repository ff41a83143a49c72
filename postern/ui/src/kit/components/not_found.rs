use languages::t;
use leptos::prelude::*;
use leptos_router::hooks::use_location;

use super::{Card, Page};
use crate::kit::reply::Refusal;
use crate::kit::ui::Ui;

/// The page for an address that no route has.
#[component]
pub fn NotFound() -> impl IntoView {
    // The server may know it all the same, as with a download that the visitor had to log in for.
    let sent_to = Ui::get().sent_to.get_value();
    if sent_to.split('?').next() == Some(&use_location().pathname.get_untracked()) {
        _ = window().location().replace(&sent_to);
        let link = view! { <a class="postern-button postern-primary" href=sent_to rel="external">{t!("Continue")}</a> };
        return view! { <Card heading=t!("On its way")><p class="postern-muted">{t!("If nothing happens, continue here.")}</p> {link}</Card> }.into_any();
    }
    nothing_here()
}

pub(super) fn nothing_here() -> AnyView {
    view! { <Page title=t!("Page not found") load=|| LoadNothing {} children=|()| () /> }.into_any()
}

#[server(endpoint = "load-nothing")]
async fn load_nothing() -> Result<(), Refusal> {
    Err(Refusal::NotFound)
}
