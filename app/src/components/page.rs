//! A page: a title, a server function that guards it and loads its data, and a view of that data.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use leptos::server_fn::ServerFn;
use leptos_meta::Title;
use leptos_router::hooks::use_params_map;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Trouble;
use crate::browser::parse;
use crate::reply::{Refusal, Reply};
use crate::ui::Ui;

/// Data crosses as JSON text, so that the code below is compiled once and not for each page.
type Render = Arc<dyn Fn(&str) -> Reply<AnyView> + Send + Sync>;

/// Runs `load` before showing `children`, on the server and on each navigation in the browser. If
/// it refuses, the visitor is redirected or shown why.
#[component]
pub fn Page<S, V>(
    title: &'static str,
    /// The server function's arguments: strings, numbers and booleans.
    load: impl Fn() -> S + Send + Sync + 'static,
    /// Loads again at this interval, when hydrated.
    #[prop(optional)]
    refresh: Option<Duration>,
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
        on_server(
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
    let text = [title, &Ui::get().site().name].join(" · ");
    #[cfg(feature = "ssr")]
    let text = crate::shell::escape_title(&text);
    view! { <Title text /> {content} }.into_any()
}

fn show(reply: &Reply<String>, render: &Render) -> AnyView {
    reply.as_deref().map_err(Refusal::clone).and_then(|json| render(json)).unwrap_or_else(
        |refusal| {
            let heading = if refusal == Refusal::NotFound {
                "Page not found"
            } else {
                "This page can't be shown"
            };
            titled(
                heading,
                view! { <Trouble heading message=refusal.message().to_owned() /> }.into_any(),
            )
        },
    )
}

#[cfg(feature = "ssr")]
fn on_server(
    call: std::pin::Pin<Box<dyn Future<Output = Reply<String>> + Send>>,
    render: Render,
) -> AnyView {
    Suspend::new(async move {
        let reply = call.await;
        crate::request::Visit::current().outcome().refusal = reply.clone().err();
        let reply = SharedValue::new(|| reply).into_inner();
        leptos::tachys::reactive_graph::OwnedView::new(show(&reply, &render))
    })
    .into_any()
}

#[cfg(not(feature = "ssr"))]
mod in_browser {
    use leptos::either::Either;
    use leptos::task::spawn_local;
    use wasm_bindgen::JsCast;

    use super::*;
    use crate::browser::post;
    use crate::paths;
    use crate::reply::Next;
    use crate::ui::{Cause, Reload};

    type Arguments = Arc<dyn Fn() -> String + Send + Sync>;

    pub(super) fn content(
        endpoint: &'static str,
        arguments: Arguments,
        refresh: Option<Duration>,
        render: Render,
    ) -> AnyView {
        let ui = Ui::get();
        let is_hydrating = !ui.hydrated.get_untracked();
        let first = is_hydrating.then(|| SharedValue::new(|| Err(Refusal::Broken)).into_inner());
        let data: RwSignal<Option<Reply<String>>> = RwSignal::new(first);

        let reload = reloader(ui, endpoint, arguments.clone(), data);
        ui.reload.set_value(Some(reload.clone()));
        if let Some(every) = refresh {
            let reload = reload.clone();
            let timer =
                set_interval_with_handle(move || spawn_local(reload(Cause::Background)), every);
            on_cleanup(move || timer.iter().for_each(IntervalHandle::clear));
        }
        Effect::new(move |earlier: Option<()>| {
            arguments();
            if earlier.is_some() || !is_hydrating {
                spawn_local(reload(Cause::Visitor));
            }
        });

        // Changing sides makes Leptos build new elements, so nothing typed strays into another form.
        let mut side = false;
        let content = move || {
            let view = data.get().map(|reply| untrack(|| show(&reply, &render)));
            side = !side;
            if side { Either::Left(view) } else { Either::Right(view) }
        };
        content.into_any()
    }

    fn reloader(
        ui: Ui,
        endpoint: &'static str,
        arguments: Arguments,
        data: RwSignal<Option<Reply<String>>>,
    ) -> Reload {
        let latest = StoredValue::new(0_u32);
        Arc::new(move |cause: Cause| {
            let turn = latest.try_update_value(|turn| {
                *turn += 1;
                *turn
            });
            let fields = js_sys::JSON::parse(&untrack(|| arguments())).unwrap_or_default();
            Box::pin(async move {
                let reply = post(ui, endpoint, &fields, cause).await;
                if turn.is_none() || latest.try_get_value() != turn {
                    return;
                }
                let shown = data.get_untracked();
                match reply {
                    // Another tab has logged in, and so used up whatever this one was waiting on.
                    Err(Refusal::Redirect(_))
                        if cause == Cause::Background && ui.viewer.get_untracked().is_some() =>
                    {
                        ui.follow(Next::to(paths::SIGNED_IN), true).await;
                    }
                    Err(refusal @ (Refusal::Redirect(_) | Refusal::Unauthenticated(_))) => {
                        ui.report(refusal).await
                    }
                    Err(_) if cause == Cause::Background && shown.is_some() => {}
                    reply if shown.as_ref() == Some(&reply) => {}
                    reply => {
                        data.set(Some(reply));
                        if cause == Cause::Visitor {
                            request_animation_frame(focus_heading);
                        }
                    }
                }
            })
        })
    }

    /// Tells screen readers and the keyboard that this is a new page.
    fn focus_heading() {
        let is_busy_here = matches!(document().query_selector("main :focus"), Ok(Some(_)));
        if let (false, Ok(Some(heading))) = (is_busy_here, document().query_selector("h1")) {
            _ = heading.unchecked_into::<web_sys::HtmlElement>().focus();
        }
    }
}
