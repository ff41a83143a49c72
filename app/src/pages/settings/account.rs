use crate::prelude::*;

#[derive(Serialize, Deserialize)]
pub struct Credentials {
    email: String,
    has_password: bool,
    is_confirmed: bool,
}

#[component]
pub fn Account() -> impl IntoView {
    let mode = Ui::get().mode();
    let page = move |Credentials { email, has_password, is_confirmed }: Credentials| {
        view! {
            <ChangeAddress email=email.clone() is_confirmed />
            {mode.has_passwords().then(|| view! { <ChoosePassword email has_password /> })}
        }
    };
    view! {
        <SettingsLayout current=paths::SETTINGS>
            <Page title="Settings" load=|| LoadSettings {} children=page />
        </SettingsLayout>
    }
}

#[component]
fn ChangeAddress(email: String, is_confirmed: bool) -> impl IntoView {
    let mode = Ui::get().mode();
    let intro = if mode.has_mail() {
        "Nothing changes until you open the link we send to the new address."
    } else {
        "You log in with this address. A change takes effect at once."
    };
    let tone = if mode.has_passwords() { Tone::Secondary } else { Tone::Primary };
    view! {
        <Section heading="Your address" intro>
            {(mode.has_mail() && !is_confirmed).then(|| view! {
                <p class="callout">"This address has never been confirmed. Check that it is right, or our mail won't reach you."</p>
            })}
            <Form action=ChangeEmail::PATH>
                <Field name="email" label="Email" input=Input::Email value=email />
                <Submit label="Change email" busy="Changing…" tone />
            </Form>
        </Section>
    }
}

#[component]
fn ChoosePassword(email: String, has_password: bool) -> impl IntoView {
    let (intro, label) = match (has_password, Ui::get().mode().offers_links()) {
        (true, _) => ("Changing it logs out your other devices.", "Change password"),
        (false, true) => {
            ("Optional. With one, you can log in without waiting for a link.", "Save password")
        }
        (false, false) => {
            ("You have none yet. Choose one, so that you can log in next time.", "Save password")
        }
    };
    view! {
        <Section heading="Your password" intro>
            <Form action=SavePassword::PATH>
                // Tells password managers whose password this is.
                <input type="text" name="email" value=email autocomplete="username" spellcheck="false" readonly hidden />
                <Field name="password" label="New password" input=Input::NewPassword />
                <Field name="password_confirmation" label="Confirm new password" input=Input::PasswordConfirmation />
                <Press />
                <Submit label busy="Saving…" tone=Tone::Primary />
            </Form>
        </Section>
    }
}

#[server(endpoint = "load-settings")]
async fn load_settings() -> Result<Credentials, Refusal> {
    let visit = Visit::current();
    let user = &visit.recently_authenticated()?.user;
    let (has_password, is_confirmed) = (user.has_password(), user.confirmed_at.is_some());
    Ok(Credentials { email: user.email.clone(), has_password, is_confirmed })
}

#[server(endpoint = "change-email")]
async fn change_email(email: String) -> Result<Next, Refusal> {
    use accounts::email_change::EmailChange;

    let visit = Visit::current();
    let scope = visit.recently_authenticated()?;
    Ok(Next::to(paths::SETTINGS).saying(
        match visit.accounts.request_email_change(scope, &email, &visit.client).await? {
            EmailChange::Mailed => {
                "A link to confirm your email change has been sent to the new address."
            }
            EmailChange::Changed => "Email changed successfully.",
        },
    ))
}

#[server(endpoint = "save-password")]
async fn save_password(
    password: String,
    password_confirmation: String,
    #[server(default)] press: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let (accounts, client) = (&visit.accounts, &visit.client);
    let login = match visit.recently_authenticated() {
        Ok(scope) => {
            accounts
                .save_password_by_press(scope, &password, &password_confirmation, &press, client)
                .await?
        }
        Err(refusal) => accounts
            .repeat_password_save_by_press(&password, &press, client)
            .await?
            .ok_or(refusal)?,
    };
    Ok(visit.carry_on(login).saying("Password updated successfully."))
}
