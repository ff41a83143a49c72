use crate::kit::prelude::*;

#[component]
pub fn TwoStep() -> impl IntoView {
    view! {
        <Page title=t!("Two-step log-in") load=|| LoadTwoStep {} let:_nothing>
            <Card heading=t!("One more step")>
                <p class="postern-muted">{t!("Enter the six digits from your authenticator app, or one of your recovery codes.")}</p>
                <SecondStepForm />
                <p class="postern-other-way">{t!("Lost both? Ask whoever runs this site.")}</p>
            </Card>
        </Page>
    }
}

/// Finishes a log-in with an authenticator app's code (TOTP), or a recovery code.
#[component]
pub fn SecondStepForm() -> impl IntoView {
    view! {
        <Form action=PassSecondStep::PATH>
            <Field name="code" label=t!("Code") input=Input::Code />
            <Submit label=t!("Continue") busy=t!("Checking…") tone=Tone::Primary />
        </Form>
    }
}

/// Redirects unless this browser has a log-in that awaits its second step.
#[server(endpoint = "load-two-step")]
pub async fn load_two_step() -> Result<(), Refusal> {
    let visit = Visit::current();
    if visit.accounts.awaits_second_step(&visit.client).await? {
        return Ok(());
    }
    visit.logged_out()?;
    Err(Refusal::Redirect(Next::to(paths::LOG_IN)))
}

/// Finishes a log-in with an authenticator app's code, or a recovery code.
#[server(endpoint = "pass-second-step")]
pub async fn pass_second_step(code: String) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let entry = visit.accounts.pass_second_step(&code, &visit.client).await;
    visit.enter_or_start_again(entry)
}
