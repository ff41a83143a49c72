//! The log-in page, which shows each way in.

use accounts::rules::Mode;

use super::feature::PageHasRememberBox;
#[cfg(feature = "ssr")]
use super::feature::{Place, html_of};
use super::features::FEATURES;
use super::magic_link::ask::LinkLogInForm;
use super::password::PasswordLogInForm;
use super::tick::LinkWithTick;
use crate::kit::prelude::*;

#[component]
pub fn LogIn() -> impl IntoView {
    let page = |(email, more): (Option<String>, String)| view! { <Ways email more /> };
    view! { <Page title=t!("heading": "Log in") load=|| LoadWaysIn {} children=page /> }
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
    // With no password form, the providers' has the box, and the other ways follow it.
    let (above, below) =
        if mode.has_passwords() { (String::new(), more) } else { (more, String::new()) };
    if !above.is_empty() {
        provide_context(PageHasRememberBox);
    }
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
            {rendered(above)}
            {FEATURES.iter().filter_map(|feature| feature.way_in).map(|way_in| way_in()).collect_view()}
            {rendered(below)}
            {(mode == Mode::Password).then(|| view! { <p class="postern-other-way"><LinkWithTick href=paths::FORGOT_PASSWORD label=t!("Forgot your password?") /></p> })}
            {(mode == Mode::PasswordWithoutMail).then(|| view! { <p class="postern-other-way">{t!("Locked out? Ask whoever runs this site.")}</p> })}
            {(!fixed && Ui::get().site().registration.is_open()).then(|| view! { <p class="postern-other-way">{t!("New here?")} " " <LinkWithTick href=paths::REGISTER label=t!("Sign up") /></p> })}
        </Card>
        <MailboxHint />
    }
}

/// The address of whoever is logged in, and the providers' buttons as HTML for `rendered`.
#[server(endpoint = "load-log-in-page")]
pub async fn load_log_in_page() -> Result<(Option<String>, String), Refusal> {
    address_and_buttons(Place::LogIn).await
}

/// Like [`load_log_in_page`], for Postern's own page, which has the password form if the site does.
#[server(endpoint = "load-ways-in")]
async fn load_ways_in() -> Result<(Option<String>, String), Refusal> {
    let has_passwords = Visit::current().accounts.config.mode.has_passwords();
    address_and_buttons(if has_passwords { Place::BelowPassword } else { Place::LogIn }).await
}

#[cfg(feature = "ssr")]
async fn address_and_buttons(place: Place) -> Reply<(Option<String>, String)> {
    let visit = Visit::current();
    let more = html_of(super::features::ON_THE_SERVER, &visit, place).await?;
    Ok((visit.caller().map(|scope| scope.user.email.clone()), more))
}
