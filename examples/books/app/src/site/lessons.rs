//! Leptos's own tools, mixed with the kit and the guards in the ways that are most likely to go wrong.

use leptos::server_fn::codec::{GetUrl, Json, JsonEncoding, StreamingText, TextStream};
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use leptos_router::components::Redirect;

use crate::prelude::*;

/// What the server provides as context.
#[cfg(feature = "ssr")]
#[derive(Clone)]
pub struct Slogan(pub &'static str);

#[server]
async fn motto() -> Result<String, ServerFnError> {
    Ok(expect_context::<Slogan>().0.to_owned())
}

#[server(endpoint = "pause")]
#[middleware(Allow::new().seconds(3))]
async fn pause(millis: u64) -> Result<String, ServerFnError> {
    tokio::time::sleep(std::time::Duration::from_millis(millis)).await;
    Ok(format!("Paused for {millis}"))
}

#[server(endpoint = "load-mixed")]
async fn load_mixed() -> Result<String, Refusal> {
    tokio::time::sleep(std::time::Duration::from_millis(50)).await;
    Ok("Loaded first".to_owned())
}

#[component]
fn Waiting(millis: u64) -> impl IntoView {
    let paused = Resource::new(|| (), move |()| pause(millis));
    view! { <p><Suspense fallback=|| "Waiting">{move || Suspend::new(async move { paused.await.ok() })}</Suspense></p> }
}

/// Resources before, within and after a `<Page>`.
#[component]
pub fn Mixed() -> impl IntoView {
    view! {
        <Waiting millis=1000 />
        <Page title="Mixed" load=|| LoadMixed {} let:heading>
            <h1>{heading}</h1>
            <Waiting millis=1100 />
        </Page>
        <Waiting millis=1200 />
    }
}

#[server(endpoint = "whoami", input = GetUrl)]
async fn whoami(after_millis: u64) -> Result<String, ServerFnError> {
    pause(after_millis).await?;
    Ok(Visit::current().logged_in()?.user.email.clone())
}

#[component]
pub fn Blocking() -> impl IntoView {
    let email = Resource::new_blocking(|| (), |()| whoami(50));
    view! { <Suspense>{move || Suspend::new(async move { email.await.ok() })}</Suspense> }
}

/// Its guard speaks while a public `<Page>` is loading.
#[component]
pub fn Beside() -> impl IntoView {
    let email = Resource::new(|| (), |()| whoami(10));
    view! {
        <Page title="Beside" load=|| LoadMixed {} children=|heading| heading />
        <Suspense>{move || Suspend::new(async move { email.await.ok() })}</Suspense>
    }
}

/// Its guard speaks after the page has begun.
#[component]
pub fn Late() -> impl IntoView {
    let email = Resource::new(|| (), |()| whoami(500));
    view! { <Suspense>{move || Suspend::new(async move { email.await.ok() })}</Suspense> }
}

#[component]
pub fn Fresh() -> impl IntoView {
    view! { <RecentlyAuthenticatedOnly><p style="width: 41px">"Fresh"</p></RecentlyAuthenticatedOnly> }
}

/// A form that is on no `<Page>`, and whose function takes its time.
#[component]
pub fn Pledge() -> impl IntoView {
    view! {
        <Form action=MakePledge::PATH patience=std::time::Duration::from_secs(125)>
            <Field name="words" label="Words" />
            <Field name="pin" label="PIN" input=Input::CurrentPassword optional=true />
            <Submit label="Pledge" />
        </Form>
    }
}

#[server(endpoint = "make-pledge")]
#[middleware(Allow::new().seconds(120))]
async fn make_pledge(words: String) -> Result<Next, Refusal> {
    Visit::current().recently_authenticated()?;
    let words = field("words", &words).line(40)?;
    Ok(Next::to("/lessons/pledge").saying(words))
}

/// Texts from a resource's task, from a part that is streamed later, and from a press.
#[component]
pub fn Counting() -> impl IntoView {
    let count = RwSignal::new(1);
    let news = Resource::new(|| (), async |()| pause(200).await.map(|_| t!("New in").to_owned()));
    let later = move || {
        Suspend::new(async move {
            view! { <p>{news.await.ok()} ": " {t!("Books")}</p> }
        })
    };
    view! {
        <Suspense>{later}</Suspense>
        <button on:click=move |_| *count.write() += 1>
            {move || t!("{count} book" | "{count} books", count = count.get())}
        </button>
        <p>{t!("Not translated yet")}</p>
    }
}

#[component]
pub fn Moved() -> impl IntoView {
    view! { <Redirect path="/lessons/1" /> }
}

#[component]
pub fn Calls() -> impl IntoView {
    let wave = ServerAction::<Wave>::new();
    view! {
        <ActionForm action=wave>
            <button>"Wave"</button>
        </ActionForm>
        <a href="/lessons/late">"Late"</a>
        <a href="/books/new">"New book"</a>
    }
}

#[server(endpoint = "wave")]
async fn wave() -> Result<(), ServerFnError> {
    let visit = Visit::current();
    let email = &visit.logged_in()?.user.email;
    visit.count(accounts::limits::Limit::new("waves", 2, 1)).await?;
    visit.toast(Toast::info(format!("Grüße, {email}")));
    Ok(())
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Mood {
    Calm,
    Cross,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum OwnError {
    Shut,
    Other(String),
}

impl FromServerFnError for OwnError {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        Self::Other(error.to_string())
    }
}

#[server(endpoint = "set-mood", input = Json)]
async fn set_mood(mood: Mood, days: u8, aloud: bool) -> Result<String, OwnError> {
    use axum::http::{HeaderName, HeaderValue, StatusCode};

    Visit::current().logged_in().map_err(|_| OwnError::Shut)?;
    let response = expect_context::<leptos_axum::ResponseOptions>();
    response.set_status(StatusCode::CREATED);
    response.insert_header(HeaderName::from_static("x-mood"), HeaderValue::from_static("noted"));
    Ok(format!("{mood:?} {days} {aloud}"))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    x: i32,
}

#[server(endpoint = "plot")]
async fn plot(point: Point) -> Result<i32, ServerFnError> {
    Visit::current().logged_in()?;
    Ok(point.x)
}

#[server(endpoint = "heartbeat", output = StreamingText)]
async fn heartbeat() -> Result<TextStream, ServerFnError> {
    Visit::current().logged_in()?;
    let beat = async |()| pause(200).await.ok().map(|said| (said, ()));
    Ok(TextStream::from(futures::stream::unfold((), beat)))
}
