//! The editors' desk: pages, a server function and an Axum route for one role.

use crate::prelude::*;

#[component]
pub fn Desk() -> impl IntoView {
    let clear = ServerAction::<ClearReviews>::new();
    view! {
        <RoleOnly role="editor">
            <Card heading="The desk">
                <ActionForm action=clear><button class="button">"Clear the reviews"</button></ActionForm>
            </Card>
        </RoleOnly>
    }
}

#[server(endpoint = "clear-reviews")]
async fn clear_reviews() -> Result<(), ServerFnError> {
    let visit = Visit::current();
    visit.with_role("editor")?;
    visit.accounts.db.execute(sql!("UPDATE books SET review = NULL")).await?;
    Ok(())
}

#[cfg(feature = "ssr")]
pub struct Editor;

#[cfg(feature = "ssr")]
impl Role for Editor {
    const NAME: &str = "editor";
}
