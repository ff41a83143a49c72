//! A tab of the application's own among the account settings.

use postern::prelude::*;

#[cfg(feature = "ssr")]
use crate::AppState;

#[component]
pub fn ReadingTab() -> impl IntoView {
    view! {
        <SettingsLayout current="/settings/reading">
            <Page title="Reading" load=|| LoadGoal {} let:goal>
                <Section heading="Your goal" intro="How many books will you read this year?">
                    <Form action=SaveGoal::PATH>
                        <Field name="books" label="Books" input=Input::Number value=goal.to_string() />
                        <Submit label="Save goal" tone=Tone::Primary />
                    </Form>
                </Section>
            </Page>
        </SettingsLayout>
    }
}

#[server]
pub async fn load_goal() -> Result<i64, Refusal> {
    let visit = Visit::current();
    let user_id = visit.logged_in()?.user.id;
    // A nested resource calls this, and Leptos can lose its context there.
    let pool = visit.accounts.db.postgres_pool().ok_or(Refusal::Broken)?;
    let goal = sqlx::query_scalar!("SELECT books FROM goals WHERE user_id = $1", user_id);
    Ok(goal.fetch_optional(pool).await?.unwrap_or(12))
}

#[server]
async fn save_goal(books: String) -> Result<Next, Refusal> {
    use postern::Letter;
    use postern::accounts::limits::Limit;

    let visit = Visit::current();
    let user = &visit.logged_in()?.user;
    let books: i64 = field("books", &books).number(1..=1000)?;
    let AppState { pool, .. } = expect_context();

    // Ten in 60 minutes for each account, so that the form cannot flood a mailbox.
    visit.count(Limit::new("goals", 10, 60)).await?;
    let mut tx = pool.begin().await?;
    sqlx::query!(
        "INSERT INTO goals (user_id, books) VALUES ($1, $2)
         ON CONFLICT (user_id) DO UPDATE SET books = $2",
        user.id,
        books
    )
    .execute(&mut *tx)
    .await?;
    let letter = Letter::new(user.address(), "Your reading goal", format!("{books} books. Enjoy!"));
    visit.accounts.send_mail(&mut *tx, letter).await?;
    tx.commit().await?;

    Ok(Next::to("/settings/reading").saying("Goal saved."))
}
