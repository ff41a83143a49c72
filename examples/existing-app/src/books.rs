//! The visitor's books: a guarded page, made of Leptos's own resources and forms.

use postern::prelude::*;

#[cfg(feature = "ssr")]
use crate::AppState;
use crate::reading::load_goal;

type Titles = Result<Vec<String>, ServerFnError>;

#[component]
pub fn Books() -> impl IntoView {
    view! {
        <LoggedInOnly>
            <Shelf />
        </LoggedInOnly>
    }
}

#[component]
fn Shelf() -> impl IntoView {
    let add = ServerAction::<AddBook>::new();
    let books = Resource::new(move || add.version().get(), |_| my_books());
    let list = move || {
        Suspend::new(async move {
            let item = |title| view! { <li class="list-group-item">{title}</li> };
            books.await.map(|titles| titles.into_iter().map(item).collect_view())
        })
    };
    view! {
        <h1 class="h3 mb-3">"My books"</h1>
        <Transition>
            <ul class="list-group mb-3">{list}</ul>
            <Progress books />
        </Transition>
        <ActionForm action=add attr:class="input-group">
            <input class="form-control" name="title" aria-label="Title" required />
            <button class="btn btn-primary">"Add book"</button>
        </ActionForm>
    }
}

#[component]
fn Progress(books: Resource<Titles>) -> impl IntoView {
    let progress = Resource::new(
        move || books.track(),
        move |()| async move {
            let read = books.await.ok()?.len();
            let goal = load_goal().await.ok()?;
            Some(format!("{read} of {goal} books this year"))
        },
    );
    view! { <p class="text-secondary">{move || Suspend::new(progress.into_future())}</p> }
}

#[server]
async fn my_books() -> Result<Vec<String>, ServerFnError> {
    let user_id = Visit::current().logged_in()?.user.id;
    let AppState { pool, .. } = expect_context();
    let titles =
        sqlx::query_scalar!("SELECT title FROM books WHERE user_id = $1 ORDER BY id", user_id);
    Ok(titles.fetch_all(&pool).await?)
}

#[server]
async fn add_book(title: String) -> Result<(), ServerFnError> {
    let visit = Visit::current();
    let user = &visit.logged_in()?.user;
    let AppState { pool, .. } = expect_context();
    sqlx::query!("INSERT INTO books (user_id, title) VALUES ($1, $2)", user.id, title)
        .execute(&pool)
        .await?;
    visit.toast(Toast::info("Book added."));
    Ok(())
}
