//! The first of the settings pages: the address and the password.

use super::email_change::ChangeAddress;
use super::password::ChoosePassword;
use crate::kit::prelude::*;

/// What the first settings page shows.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Credentials {
    /// The account's present address.
    pub email: String,
    /// Whether a password has been set.
    pub has_password: bool,
    /// Whether a link sent to the address has ever been used.
    pub is_confirmed: bool,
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
            <Page title=t!("Settings") load=|| LoadSettings {} children=page />
        </SettingsLayout>
    }
}

/// The account's address and whether it has a password. It wants a recent authentication.
#[server(endpoint = "load-settings")]
pub async fn load_settings() -> Result<Credentials, Refusal> {
    let visit = Visit::current();
    let user = &visit.recently_authenticated()?.user;
    let (has_password, is_confirmed) = (user.has_password(), user.confirmed_at.is_some());
    Ok(Credentials { email: user.email.clone(), has_password, is_confirmed })
}
