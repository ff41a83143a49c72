//! API tokens. The browser has only the route, and the page reaches it as HTML.

#[cfg(feature = "ssr")]
mod page;

use leptos_router::path;

use super::feature::{Feature, route};
use crate::kit::prelude::*;

pub const FEATURE: Feature = Feature {
    routes: || vec![route(path!("/users/settings/tokens"), ApiTokens)],
    guarded: &["load-api-tokens", "create-api-token", "revoke-api-token"],
    ..Feature::NOTHING
};

#[component]
fn ApiTokens() -> AnyView {
    if !Ui::get().site().has_api_tokens {
        return view! { <NotFound /> }.into_any();
    }
    view! {
        <SettingsLayout current=paths::API_TOKENS>
            <Page title=t!("API tokens") load=|| LoadApiTokens {} children=rendered />
        </SettingsLayout>
    }
    .into_any()
}

/// The page of API tokens, as HTML for `rendered`.
#[server(endpoint = "load-api-tokens")]
pub async fn load_api_tokens() -> Result<String, Refusal> {
    page::html(&Visit::current()).await
}
