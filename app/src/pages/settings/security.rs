use super::authenticator::{Authenticator, AuthenticatorSection};
use super::passkeys::{Passkey, PasskeysSection};
use crate::prelude::*;

#[component]
pub fn Security() -> impl IntoView {
    let page = |(passkeys, authenticator): (Vec<Passkey>, Authenticator)| {
        let tone = if authenticator.is_being_set_up() { Tone::Secondary } else { Tone::Primary };
        view! {
            <AuthenticatorSection authenticator />
            <PasskeysSection passkeys tone />
            <p class="aside">"After a change here, you may want to " <a href=paths::DEVICES>"review where you are logged in"</a> "."</p>
        }
    };
    view! {
        <SettingsLayout current=paths::SECURITY>
            <Page title="Security" load=|| LoadSecurity {} children=page />
        </SettingsLayout>
    }
}

#[server(endpoint = "load-security")]
async fn load_security() -> Result<(Vec<Passkey>, Authenticator), Refusal> {
    let visit = Visit::current();
    let scope = visit.recently_authenticated()?;
    Ok((Passkey::all_of(&visit, scope).await?, Authenticator::of(&visit, scope).await?))
}
