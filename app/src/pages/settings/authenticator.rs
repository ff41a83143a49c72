use crate::prelude::*;

const HEADING: &str = "Authenticator app";

#[derive(Serialize, Deserialize)]
pub enum Authenticator {
    Off,
    SettingUp { key: String, qr_code: String },
    On { since: Moment, codes_left: String, new_codes: Vec<String> },
}

impl Authenticator {
    pub fn is_being_set_up(&self) -> bool {
        matches!(self, Self::SettingUp { .. })
    }

    #[cfg(feature = "ssr")]
    pub async fn of(visit: &Visit, scope: &accounts::Scope) -> Reply<Self> {
        use accounts::authenticator::AuthenticatorState;

        let new_codes = visit
            .outcome()
            .session
            .recovery_codes
            .take()
            .filter(|(login, _)| *login == scope.login.id);
        Ok(match visit.accounts.authenticator(scope).await? {
            AuthenticatorState::Off => Self::Off,
            AuthenticatorState::SettingUp { key, qr_code } => Self::SettingUp { key, qr_code },
            AuthenticatorState::On { since } => Self::On {
                since: since.into(),
                codes_left: visit.accounts.recovery_codes_left(&scope.user).await?.to_string(),
                new_codes: new_codes.map(|(_, codes)| codes).unwrap_or_default(),
            },
        })
    }
}

#[component]
pub fn AuthenticatorSection(authenticator: Authenticator) -> AnyView {
    match authenticator {
        Authenticator::Off => off().into_any(),
        Authenticator::SettingUp { key, qr_code } => setting_up(key, qr_code).into_any(),
        Authenticator::On { since, codes_left, new_codes } => {
            on(since, codes_left, new_codes).into_any()
        }
    }
}

fn off() -> impl IntoView {
    view! {
        <Section heading=HEADING intro="Ask for six digits from an app on your phone as a second step when you log in.">
            <Form action=SetUpAuthenticator::PATH>
                <Submit label="Set up authenticator app" />
            </Form>
        </Section>
    }
}

fn setting_up(key: String, qr_code: String) -> impl IntoView {
    view! {
        <Section heading=HEADING intro="Scan this with your app, then enter the six digits it shows.">
            <div class="enrol">
                <img src=qr_code alt="QR image to scan with your authenticator app" width="200" height="200" />
                <div>
                    <p class="detail">"Can't scan it? Type in this key:"</p>
                    <code class="secret">{key}</code>
                </div>
            </div>
            <Form action=TurnOnAuthenticator::PATH>
                <Field name="code" label="Code" input=Input::Code />
                <Submit label="Turn on" busy="Checking…" tone=Tone::Primary />
            </Form>
            <div class="beside">
                <Form action=CancelAuthenticator::PATH>
                    <Submit label="Cancel set-up" tone=Tone::Quiet />
                </Form>
            </div>
        </Section>
    }
}

fn on(since: Moment, codes_left: String, new_codes: Vec<String>) -> impl IntoView {
    let new_codes = (!new_codes.is_empty()).then(|| {
        view! {
            <div class="callout">
                <h3>"Your recovery codes"</h3>
                <p>"Save these somewhere safe: they won't be shown again. Each gets you in once without the app."</p>
                <ul class="codes">{new_codes.into_iter().map(|code| view! { <li><code>{code}</code></li> }).collect_view()}</ul>
            </div>
        }
    });
    view! {
        <Section heading=HEADING intro="Logging in asks for a second step, except with a passkey.">
            <p class="status"><span class="badge">"On"</span> " since " <When at=since /> ". Recovery codes left: " {codes_left} "."</p>
            {new_codes}
            <div class="actions">
                <Form action=ReplaceRecoveryCodes::PATH>
                    <Submit label="Make new recovery codes" />
                </Form>
                <Form action=TurnOffAuthenticator::PATH>
                    <Submit label="Turn off" tone=Tone::Danger />
                </Form>
            </div>
        </Section>
    }
}

#[server(endpoint = "set-up-authenticator")]
async fn set_up_authenticator() -> Result<Next, Refusal> {
    let visit = Visit::current();
    visit.accounts.set_up_authenticator(visit.recently_authenticated()?).await?;
    Ok(Next::to(paths::SECURITY))
}

#[server(endpoint = "cancel-authenticator")]
async fn cancel_authenticator() -> Result<Next, Refusal> {
    let visit = Visit::current();
    visit.accounts.cancel_authenticator_set_up(visit.recently_authenticated()?).await?;
    Ok(Next::to(paths::SECURITY))
}

#[server(endpoint = "turn-on-authenticator")]
async fn turn_on_authenticator(code: String) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let scope = visit.recently_authenticated()?;
    let codes = visit.accounts.turn_on_authenticator(scope, &code, &visit.client).await?;
    visit.outcome().session.recovery_codes = Some((scope.login.id, codes));
    Ok(Next::to(paths::SECURITY).saying("Authenticator app turned on."))
}

#[server(endpoint = "replace-recovery-codes")]
async fn replace_recovery_codes() -> Result<Next, Refusal> {
    let visit = Visit::current();
    let scope = visit.recently_authenticated()?;
    let codes = visit.accounts.replace_recovery_codes(scope, &visit.client).await?;
    visit.outcome().session.recovery_codes = Some((scope.login.id, codes));
    Ok(Next::to(paths::SECURITY).saying("New recovery codes made. The old ones no longer work."))
}

#[server(endpoint = "turn-off-authenticator")]
async fn turn_off_authenticator() -> Result<Next, Refusal> {
    let visit = Visit::current();
    visit.accounts.turn_off_authenticator(visit.recently_authenticated()?, &visit.client).await?;
    Ok(Next::to(paths::SECURITY).saying("Authenticator app turned off."))
}
