//! Asking for a log-in mail.

use crate::account::tick::SubmitWithTick;
use crate::kit::prelude::*;

/// Asks for an address, and mails it a log-in link (magic link).
#[component]
pub fn LinkLogInForm(
    /// An address that cannot be changed. By default it is that of whoever is logged in, because the
    /// log-in page is also where they re-authenticate (sudo mode).
    #[prop(default = Ui::get().own_address())]
    email: Option<String>,
    /// How its button looks.
    #[prop(default = Tone::Primary)]
    tone: Tone,
) -> impl IntoView {
    let (readonly, value) = (email.is_some(), Ui::get().address_to_offer(email));
    view! {
        <Form action=RequestLink::PATH>
            <Field name="email" label=t!("Email") input=Input::EmailOrPasskey value readonly />
            <BotCheck />
            <SubmitWithTick label=t!("Log in with email") busy=t!("Sending…") tone />
        </Form>
    }
}

#[cfg(feature = "ssr")]
pub(super) fn link_on_its_way() -> Next {
    Next::to(paths::CHECK_EMAIL).saying(t!(
        "If your email is in our system, you will receive instructions for logging in shortly."
    ))
}

/// Mails a log-in link, if the address has an account.
#[server(endpoint = "request-link")]
pub async fn request_link(email: String) -> Result<Next, Refusal> {
    let visit = Visit::current();
    visit.not_a_bot(RequestLink::PATH).await?;
    visit.accounts.request_login_link(&email, &visit.client).await?;
    Ok(link_on_its_way())
}
