#[cfg(feature = "ssr")]
use accounts::{Accounts, limits::Limit, mail::Letter};

use crate::prelude::*;

#[component]
pub fn List() -> impl IntoView {
    view! {
        <Page title="Books" load=|| LoadBooks {} let:titles>
            <Section heading="On your shelves" intro="Newest first.">
                <ul class="list books">{titles.into_iter().map(|title| view! { <li>{title}</li> }).collect_view()}</ul>
                <Form action=MailBooks::PATH>
                    <Submit label="Email me the list" />
                </Form>
            </Section>
        </Page>
    }
}

#[server(endpoint = "load-books")]
async fn load_books() -> Result<Vec<String>, Refusal> {
    let visit = Visit::current();
    titles_of(&visit.accounts, visit.logged_in()?.user.id).await
}

#[cfg(feature = "ssr")]
pub async fn titles_of(accounts: &Accounts, id: i64) -> Reply<Vec<String>> {
    let rows = accounts
        .db
        .all(sql!("SELECT title FROM books WHERE user_id = $1 ORDER BY id DESC", id))
        .await?;
    Ok(rows.into_iter().map(|(title,)| title).collect())
}

#[server(endpoint = "mail-books")]
async fn mail_books() -> Result<Next, Refusal> {
    let visit = Visit::current();
    let (accounts, scope) = (&visit.accounts, visit.logged_in()?);
    visit.count(Limit::new("book-lists", 3, 60)).await?;
    let text = titles_of(accounts, scope.user.id).await?.join("\n");

    let (mut tx, user) = accounts.begin_as(scope).await?;
    let letter = Letter::new(user.address(), "Your books", text);
    let letter = letter.button("See them", accounts.config.url("/books"));
    if !accounts.send_mail(&mut tx, letter).await? {
        return Err(Refusal::Denied("This site sends no email.".to_owned()));
    }
    tx.commit().await?;
    Ok(Next::to("/books").saying("The list is on its way."))
}
