#[cfg(feature = "ssr")]
use crate::account::suspension;
use crate::kit::prelude::*;

#[component]
pub fn UndoPage() -> impl IntoView {
    let (token, has_passwords) = (token_in_path(), Ui::get().mode().has_passwords());
    let page = move |(old_email, new_email): (String, String)| {
        view! {
            <Card heading=t!("Undo the email change")>
                <p class="postern-muted">{t_view!("Your account's address was changed to {email}. Undoing that will:", email = shown_address(new_email))}</p>
                <ul class="postern-bullets">
                    <li>{t_view!("restore {email}", email = shown_address(old_email))}</li>
                    <li>{t!("log out every device and cancel every link")}</li>
                    <li>{if has_passwords { t!("remove the password and all passkeys") } else { t!("remove all passkeys") }}</li>
                    <li>{t!("disconnect every log-in provider")}</li>
                    <li>{t!("remove an authenticator app added since the day before the change")}</li>
                </ul>
                <Form action=UndoEmailChange::PATH about=("token", token())>
                    <Submit label=t!("Undo this change") busy=t!("Undoing…") tone=Tone::Primary />
                </Form>
            </Card>
        }
    };
    view! { <Page title=t!("Undo the email change") load=move || LoadUndoEmailChange { token: token() } children=page /> }
}

/// The old address and the new one.
#[server(endpoint = "load-undo-email-change")]
pub async fn load_undo_email_change(token: String) -> Result<(String, String), Refusal> {
    let change = Visit::current().accounts.preview_undo(&token).await?;
    Ok((change.old_email, change.new_email))
}

/// Brings the old address back, and logs every device out.
#[server(endpoint = "undo-email-change")]
pub async fn undo_email_change(token: String) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let before = visit.accounts.user(visit.accounts.preview_undo(&token).await?.user_id).await?;
    visit.accounts.undo_email_change(&token, &visit.client).await?;
    // The thief may hold a copy of this browser's cookies.
    visit.outcome().browser = Some(accounts::Token::random());
    visit.address(languages::Audience::current().with_account(None));
    let done = if visit.accounts.config.mode.has_mail() {
        t!(
            "The change was undone, and every device is logged out. Log in again with your restored address."
        )
    } else {
        t!(
            "The change was undone, and every device is logged out. To get back in, ask whoever runs this site."
        )
    };
    let done = suspension::after_removal(&visit, &before, done).await?;
    Ok(Next::to(visit.form_that_sends_a_link()).saying(done))
}
