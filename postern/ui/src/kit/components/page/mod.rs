//! A page: a title, a server function that guards it and loads its data, and a view of that data.

#[cfg(not(feature = "ssr"))]
mod in_browser;
#[cfg(feature = "ssr")]
mod on_server;

use std::sync::Arc;
use std::time::Duration;

use languages::{isolated, t};
use leptos::prelude::*;
use leptos::server_fn::ServerFn;
use leptos_meta::Title;
use leptos_router::hooks::use_params_map;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Trouble;
use crate::kit::reply::{Refusal, Reply};
use crate::kit::ui::{Ui, parse};

/// Data crosses as JSON text, so that the code below is compiled once and not for each page.
type Render = Arc<dyn Fn(&str) -> Reply<AnyView> + Send + Sync>;

/// Runs `load` before showing `children`, on the server and on each navigation in the browser. If
/// it refuses, the visitor is redirected or shown why.
#[component]
pub fn Page<S, V>(
    /// For the browser's tab, where the site's name follows it.
    title: &'static str,
    /// The server function's arguments: strings, numbers and booleans.
    load: impl Fn() -> S + Send + Sync + 'static,
    /// Loads again at this interval, when hydrated.
    #[prop(optional)]
    refresh: Option<Duration>,
    /// Makes the view from the server function's answer, afresh whenever that changes.
    children: impl Fn(S::Output) -> V + Send + Sync + 'static,
) -> impl IntoView
where
    S: ServerFn<Output: Serialize + DeserializeOwned, Error = Refusal> + Serialize + 'static,
    V: IntoView + 'static,
{
    let render: Render =
        Arc::new(move |json: &str| Ok(titled(title, children(parse(json)?).into_any())));

    #[cfg(feature = "ssr")]
    {
        let (call, _) = (load().run_body(), refresh);
        on_server::content(
            Box::pin(async { serde_json::to_string(&call.await?).map_err(|_| Refusal::Broken) }),
            render,
        )
    }
    #[cfg(not(feature = "ssr"))]
    {
        let arguments = Arc::new(move || serde_json::to_string(&load()).unwrap_or_default());
        in_browser::content(S::PATH, arguments, refresh, render)
    }
}

/// The `:token` at the end of the current route.
pub fn token_in_path() -> impl Fn() -> String + Copy + Send + Sync + 'static {
    let params = use_params_map();
    move || params.try_read().and_then(|params| params.get("token")).unwrap_or_default()
}

fn titled(title: &str, content: AnyView) -> AnyView {
    let text = [title, &isolated(&Ui::get().site().name)].join(" · ");
    view! { <Title text /> {content} }.into_any()
}

fn show(reply: &Reply<String>, render: &Render) -> AnyView {
    reply.as_deref().map_err(Refusal::clone).and_then(|json| render(json)).unwrap_or_else(
        |refusal| {
            let heading = if refusal == Refusal::NotFound {
                t!("Page not found")
            } else {
                t!("This page can't be shown")
            };
            titled(
                heading,
                view! { <Trouble heading message=refusal.message().to_owned() /> }.into_any(),
            )
        },
    )
}
