use crate::prelude::*;

const SHELVES: [(&str, &str); 3] = [("next", "To read"), ("now", "Reading"), ("done", "Read")];

#[component]
pub fn New() -> impl IntoView {
    view! {
        <leptos_meta::Title text="Add a book" />
        <Section heading="Add a book" intro="A title and a shelf are enough.">
            <Form action=AddBook::PATH>
                <Field name="title" label="Title" />
                <Select name="shelf" label="Shelf" options=SHELVES />
                <Field name="pages" label="Pages" input=Input::Number optional=true />
                <Field name="price" label="Price" input=Input::Decimal optional=true />
                <Field name="due" label="Due back" input=Input::Date optional=true />
                <TextArea name="review" label="Review" optional=true />
                <Checkbox name="is_lent" label="Lent to a friend" />
                <Submit label="Add book" tone=Tone::Primary />
            </Form>
        </Section>
    }
}

#[server(endpoint = "add-book")]
async fn add_book(
    title: String,
    shelf: String,
    pages: String,
    price: String,
    due: String,
    review: String,
    #[server(default)] is_lent: bool,
) -> Result<Next, Refusal> {
    use crate::site::settings::MAX_BOOKS;

    let visit = Visit::current();
    let scope = visit.logged_in()?;
    let (title, shelf, pages, price, due, review) = all_valid((
        field("title", &title).line(200),
        field("shelf", &shelf).one_of(SHELVES),
        field("pages", &pages).optional(|pages| pages.number(1..=20_000)),
        field("price", &price).optional(|price| price.decimal(0.0..=10_000.0)),
        field("due", &due).optional(|due| due.date()),
        field("review", &review).optional(|review| review.text(10_000)),
    ))?;

    let (mut tx, user) = visit.accounts.begin_as(scope).await?;
    let (kept,): (i64,) =
        tx.one(sql!("SELECT count(*) FROM books WHERE user_id = $1", user.id)).await?;
    if kept >= *visit.accounts.setting(&MAX_BOOKS)? {
        return Err(Refusal::Denied("Your shelves are full.".to_owned()));
    }
    tx.execute(sql!(
        "INSERT INTO books (user_id, title, shelf, pages, price, due, review, is_lent)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
        user.id,
        title,
        shelf,
        pages,
        price,
        due.map(|due| due.to_string()),
        review,
        is_lent,
    ))
    .await?;
    tx.commit().await?;
    Ok(Next::to("/books").saying("Book added."))
}
