use crate::kit::prelude::*;

#[component]
pub fn CheckEmail() -> impl IntoView {
    let page = |email: String| {
        let shown = email.clone();
        view! {
            <Card heading=t!("Check your email")>
                <p class="postern-muted">
                    {t_view!("Open the link we sent to {email}. Reading it on another device? Enter its code here.", email = shown_address(shown))}
                </p>
                <MailedCodeForm email />
                <div class="postern-other-way">
                    {t!("Nothing arrived?")} " "
                    <Form action=SendAgain::PATH>
                        <Submit label=t!("Send again") busy=t!("Sending…") tone=Tone::Quiet />
                    </Form>
                </div>
            </Card>
            <MailboxHint />
        }
    };
    view! { <Page title=t!("Check your email") load=|| LoadCheckEmail {} children=page /> }
}

/// Logs in with the code in the mail that was sent to `email`.
#[component]
pub fn MailedCodeForm(email: String) -> impl IntoView {
    view! {
        <Form action=LogInWithCode::PATH>
            <Field name="code" label=t!("Code") input=Input::Code />
            <RememberMe email />
            <Submit label=t!("Continue") busy=t!("Checking…") tone=Tone::Primary />
        </Form>
    }
}

/// The address that this browser awaits a mail for. If there is none, it redirects.
#[server(endpoint = "load-check-email")]
pub async fn load_check_email() -> Result<String, Refusal> {
    let visit = Visit::current();
    let email = visit.accounts.awaited_email(&visit.client).await?;
    let elsewhere = if visit.scope().is_some() { visit.signed_in() } else { paths::LOG_IN };
    email
        .filter(|_| visit.accounts.config.mode.has_mail())
        .ok_or(Refusal::Redirect(Next::to(elsewhere)))
}

/// Logs in with the code in the mail.
#[server(endpoint = "log-in-with-code")]
pub async fn log_in_with_code(
    code: String,
    #[server(default)] remember_me: bool,
) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let entry = visit.accounts.log_in_with_code(&code, remember_me, &visit.client).await;
    visit.enter_or_start_again(entry)
}

/// Sends the awaited mail again.
#[server(endpoint = "send-again")]
pub async fn send_again() -> Result<Next, Refusal> {
    let visit = Visit::current();
    visit.accounts.send_again(&visit.client).await?;
    Ok(super::ask::link_on_its_way())
}
