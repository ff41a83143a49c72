use crate::account::tick::SubmitWithTick;
use crate::kit::prelude::*;

#[component]
pub fn CheckEmail() -> impl IntoView {
    let page = |email: String| {
        let shown = email.clone();
        let (ui, is_stranger) = (Ui::get(), Ui::get().own_address().is_none());
        if is_stranger {
            ui.so_far.write_value().email.clone_from(&email);
        }
        let is_restricted = is_stranger && !ui.site().registration.is_open();
        view! {
            <Card heading=t!("Check your email")>
                <p class="postern-muted">
                    {t_view!("Open the link we sent to {email}. Reading it on another device? Enter its code here.", email = shown_address(shown))}
                </p>
                <MailedCodeForm email />
                <div class="postern-other-way">
                    {t!("Nothing arrived?")} " "
                    <Form action=SendAgain::PATH>
                        <SubmitWithTick label=t!("Send again") busy=t!("Sending…") tone=Tone::Quiet />
                        <BotCheck />
                    </Form>
                </div>
                {is_stranger.then(|| view! {
                    <div class="postern-other-way">
                        {t!("Wrong address?")} " "
                        <Form action=UseAnotherAddress::PATH>
                            <SubmitWithTick label=t!("Use a different address") tone=Tone::Quiet />
                        </Form>
                    </div>
                })}
                {is_restricted.then(|| view! { <p class="postern-other-way">{t!("Mail goes only to an address that has an account or an invitation. If your invitation has expired, ask for another.")}</p> })}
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

/// Once a browser is logged in, what it asked for another address is past: that was mistyped, or given up.
#[cfg(feature = "ssr")]
async fn awaited_email(visit: &Visit) -> Reply<Option<String>> {
    let key =
        |email: &str| accounts::EmailAddress::parse(email).ok().map(|email| email.key().to_owned());
    let is_own =
        |email: &String| visit.caller().is_none_or(|scope| key(email) == key(&scope.user.email));
    Ok(visit.accounts.awaited_email(&visit.client).await?.filter(is_own))
}

/// The address that this browser awaits a mail for. If there is none, it redirects.
#[server(endpoint = "load-check-email")]
pub async fn load_check_email() -> Result<String, Refusal> {
    let visit = Visit::current();
    let email = awaited_email(&visit).await?;
    let elsewhere = if visit.caller().is_some() { visit.way_on() } else { paths::LOG_IN };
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
    // The link was opened in another tab.
    if visit.accounts.config.mode.has_mail()
        && let Some(next) = visit.if_already_in("")
        && awaited_email(&visit).await?.is_none()
    {
        return Ok(next);
    }
    visit.not_a_bot(SendAgain::PATH).await?;
    visit.accounts.send_again(&visit.client).await?;
    Ok(super::ask::link_on_its_way())
}

/// Leads back to the form that asked for the awaited mail, which then holds the address to correct.
#[server(endpoint = "use-another-address")]
pub async fn use_another_address() -> Result<Next, Refusal> {
    use accounts::magic_link::Purpose;

    let visit = Visit::current();
    let Some((email, purpose)) = visit.accounts.awaited_mail(&visit.client).await? else {
        return Ok(visit.if_already_in("").unwrap_or(Next::to(visit.form_that_sends_a_link())));
    };
    visit.outcome().session.so_far.email = email;
    Ok(Next::to(match purpose {
        Purpose::Registration => paths::REGISTER,
        Purpose::Provider if cfg!(feature = "providers") => paths::PROVIDER_ADDRESS,
        _ => visit.form_that_sends_a_link(),
    }))
}
