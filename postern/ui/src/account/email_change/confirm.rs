use crate::kit::prelude::*;

#[component]
pub fn ConfirmEmailPage() -> impl IntoView {
    let token = token_in_path();
    view! {
        <Page title=t!("Confirm your new email") load=move || LoadConfirmEmail { token: token() } let:email>
            <Card heading=t!("Confirm your new email")>
                <p class="postern-muted">{t_view!("From now on you will log in as {email}.", email = shown_address(email))}</p>
                <Form action=ConfirmEmail::PATH about=("token", token())>
                    <Submit label=t!("Confirm new email") busy=t!("Confirming…") tone=Tone::Primary />
                </Form>
            </Card>
        </Page>
    }
}

/// The form that sends a new link is in the settings, which may want a re-authentication first.
#[cfg(feature = "ssr")]
fn back_to_settings(visit: &Visit, error: accounts::Error) -> Refusal {
    let to = if visit.recently_authenticated().is_ok() { paths::SETTINGS } else { paths::LOG_IN };
    match error {
        accounts::Error::InvalidLink | accounts::Error::Refused(_) => {
            if to != paths::SETTINGS {
                visit.outcome().session.return_to = Some(paths::SETTINGS.to_owned());
            }
            Refusal::Redirect(Next::to(to).warning(error.to_string()))
        }
        error => error.into(),
    }
}

/// The new address that the link would confirm.
#[server(endpoint = "load-confirm-email")]
pub async fn load_confirm_email(token: String) -> Result<String, Refusal> {
    let visit = Visit::current();
    let scope = visit.logged_in()?;
    visit
        .accounts
        .preview_email_change(scope, &token)
        .await
        .map_err(|error| back_to_settings(&visit, error))
}

/// Changes the address.
#[server(endpoint = "confirm-email")]
pub async fn confirm_email(token: String) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let scope = visit.logged_in()?;
    let changed = visit.accounts.confirm_email_change(scope, &token, &visit.client).await;
    changed.map_err(|error| back_to_settings(&visit, error))?;
    // The settings would answer an older log-in with a demand in place of the good news.
    let to =
        if visit.recently_authenticated().is_ok() { paths::SETTINGS } else { visit.signed_in() };
    Ok(Next::to(to).saying(t!("Email changed successfully.")))
}
