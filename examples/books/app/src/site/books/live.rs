//! A WebSocket that closes at log-out.

use futures::StreamExt;
use futures::channel::mpsc;
use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::{BoxedStream, Websocket};

use crate::prelude::*;

#[component]
pub fn Live() -> impl IntoView {
    let (found, (typed, words)) = (RwSignal::new(String::new()), mpsc::unbounded());
    if cfg!(feature = "hydrate") {
        leptos::task::spawn_local(async move {
            if let Ok(mut answers) = search_books(words.into()).await {
                while let Some(Ok(titles)) = answers.next().await {
                    found.try_set(titles);
                }
            }
            found.try_set("Disconnected.".to_owned());
        });
    }
    view! {
        <leptos_meta::Title text="Search" />
        <Section heading="Search as you type" intro="This needs JavaScript.">
            <label class="field control">
                "Search" <input on:input:target=move |event| _ = typed.unbounded_send(Ok(event.target().value())) />
            </label>
            <output>{found}</output>
        </Section>
    }
}

#[server(endpoint = "search-books", protocol = Websocket<JsonEncoding, JsonEncoding>)]
async fn search_books(
    input: BoxedStream<String, ServerFnError>,
) -> Result<BoxedStream<String, ServerFnError>, ServerFnError> {
    let visit = Visit::current();
    let (accounts, id) = (visit.accounts.clone(), visit.logged_in()?.user.id);
    let words: std::pin::Pin<Box<dyn futures::Stream<Item = _> + Send>> = input.into();
    let search = move |word: Result<String, ServerFnError>| {
        let accounts = accounts.clone();
        async move {
            let (word, mut titles) = (word?.to_lowercase(), super::titles_of(&accounts, id).await?);
            titles.retain(|title| title.to_lowercase().contains(&word));
            Ok(titles.join(", "))
        }
    };
    Ok(words.then(search).into())
}
