//! Asking for a new address, in the settings.

use crate::kit::prelude::*;

#[component]
pub fn ChangeAddress(email: String, is_confirmed: bool) -> impl IntoView {
    let mode = Ui::get().mode();
    let intro = if mode.has_mail() {
        t!("Nothing changes until you open the link we send to the new address.")
    } else {
        t!("You log in with this address. A change takes effect at once.")
    };
    let tone = if mode.has_passwords() { Tone::Secondary } else { Tone::Primary };
    view! {
        <Section heading=t!("Your address") intro>
            {(mode.has_mail() && !is_confirmed).then(|| view! {
                <p class="postern-callout">{t!("This address has never been confirmed. Check that it is right, or our mail won't reach you.")}</p>
            })}
            <ChangeEmailForm email tone />
        </Section>
    }
}

/// Asks for a new address.
#[component]
pub fn ChangeEmailForm(
    /// The present address.
    email: String,
    /// How its button looks.
    #[prop(default = Tone::Primary)]
    tone: Tone,
) -> impl IntoView {
    view! {
        <Form action=ChangeEmail::PATH>
            <Field name="email" label=t!("Email") input=Input::Email value=email />
            <Submit label=t!("Change email") busy=t!("Changing…") tone />
        </Form>
    }
}

/// Mails a link to the new address, or changes it at once on a site without mail.
#[server(endpoint = "change-email")]
pub async fn change_email(email: String) -> Result<Next, Refusal> {
    use accounts::email_change::EmailChange;

    let visit = Visit::current();
    let scope = visit.recently_authenticated()?;
    Ok(Next::to(paths::SETTINGS).saying(
        match visit.accounts.request_email_change(scope, &email, &visit.client).await? {
            EmailChange::Mailed => {
                t!("A link to confirm your email change has been sent to the new address.")
            }
            EmailChange::Changed => t!("Email changed successfully."),
        },
    ))
}
