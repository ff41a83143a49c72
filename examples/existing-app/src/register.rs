//! The application's own registration page, in place of Postern's.

use postern::forms::{LoadRegisterPage, RegistrationForm};
use postern::prelude::*;

#[component]
pub fn Register() -> impl IntoView {
    view! {
        <Page title="Register" load=|| LoadRegisterPage {} let:providers>
            <div class="col-md-6 mx-auto">
                <h1 class="h3">"Start your bookshelf"</h1>
                <p>"Your first book is on us."</p>
                <RegistrationForm />
                {rendered(providers)}
            </div>
        </Page>
    }
}
