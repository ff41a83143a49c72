//! The log-in page, which shows each way in.

use accounts::rules::Mode;

use super::features::FEATURES;
use super::magic_link::ask::LinkLogInForm;
use super::password::PasswordLogInForm;
use crate::kit::prelude::*;

#[component]
pub fn LogIn() -> impl IntoView {
    let page = |(email, more): (Option<String>, String)| view! { <Ways email more /> };
    view! { <Page title=t!("heading": "Log in") load=|| LoadLogInPage {} children=page /> }
}

/// With an `email` this is the re-authentication page, and the address is fixed.
#[component]
fn Ways(email: Option<String>, more: String) -> impl IntoView {
    let mode = Ui::get().mode();
    let fixed = email.is_some();
    let by_link = mode.offers_links().then(|| view! { <LinkLogInForm email=email.clone() /> });
    let by_password = mode.has_passwords().then(|| {
        let (input, tone) = if mode.offers_links() {
            (Input::Email, Tone::Secondary)
        } else {
            (Input::EmailOrPasskey, Tone::Primary)
        };
        view! { <PasswordLogInForm email input tone /> }
    });
    let intro = match (fixed, mode.offers_links()) {
        (true, _) => {
            t!("You need to re-authenticate before making sensitive changes to your account.")
        }
        (false, true) => t!("We'll email you a link that logs you in."),
        (false, false) => t!("Enter your address and password."),
    };
    view! {
        <Card heading=if fixed { t!("Confirm it's you") } else { t!("heading": "Log in") }>
            <p class="postern-muted">{intro}</p>
            {by_link}
            {(mode == Mode::Link).then(|| view! { <p class="postern-divider">{t!("or use a password")}</p> })}
            {by_password}
            {FEATURES.iter().filter_map(|feature| feature.way_in).map(|way_in| way_in()).collect_view()}
            {rendered(more)}
            {(mode == Mode::Password).then(|| view! { <p class="postern-other-way"><a href=paths::FORGOT_PASSWORD>{t!("Forgot your password?")}</a></p> })}
            {(mode == Mode::PasswordWithoutMail).then(|| view! { <p class="postern-other-way">{t!("Locked out? Ask whoever runs this site.")}</p> })}
            {(!fixed && Ui::get().site().registration.is_open()).then(|| view! { <p class="postern-other-way">{t!("New here?")} " " <a href=paths::REGISTER>{t!("Sign up")}</a></p> })}
        </Card>
        <MailboxHint />
    }
}

/// The address of whoever is logged in, and the providers' buttons as HTML for `rendered`.
#[server(endpoint = "load-log-in-page")]
pub async fn load_log_in_page() -> Result<(Option<String>, String), Refusal> {
    use super::feature::{Place, html_of};

    let visit = Visit::current();
    let more = html_of(super::features::ON_THE_SERVER, &visit, Place::LogIn).await?;
    Ok((visit.scope().map(|scope| scope.user.email.clone()), more))
}
