use leptos::prelude::*;

use super::afresh::steady;
use crate::kit::reply::Viewer;
use crate::kit::ui::Ui;

/// A hidden field that names the account that the page shows. If another has logged in by the time
/// the form is sent, as from a second tab, guards refuse it. [`Form`](super::Form) has one; put it in
/// an `<ActionForm>`, or any other form that posts to a server function.
#[component]
pub fn ForAccount() -> impl IntoView {
    let viewer = Ui::get().viewer;
    let id = steady(move || viewer.read().as_ref().map(|viewer| viewer.id));
    move || id().map(for_account)
}

/// The same field, for HTML that is made without a [`Ui`].
pub fn for_account(user_id: i64) -> AnyView {
    view! { <input type="hidden" name=Viewer::FIELD value=user_id.to_string() /> }.into_any()
}
