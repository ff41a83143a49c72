//! The security page: a section for each feature that has one.

use super::feature::{Json, SecuritySection};
use super::features::FEATURES;
use super::suspension::SuspensionWarning;
use crate::kit::prelude::*;
use crate::kit::ui::parse;

fn sections() -> impl DoubleEndedIterator<Item = &'static SecuritySection> {
    FEATURES.iter().filter_map(|feature| feature.security.as_ref())
}

#[component]
pub fn Security() -> impl IntoView {
    let page = |data: Vec<Json>| {
        let review = view! { <a href=paths::DEVICES>{t!("you may want to": "review where you are logged in")}</a> };
        view! {
            <SecuritySections data />
            <p class="postern-aside">{t_view!("After a change here, you may want to {review}.", review)}</p>
        }
    };
    view! {
        <SettingsLayout current=paths::SECURITY>
            <Page title=t!("Security") load=|| LoadSecurity {} children=page />
        </SettingsLayout>
    }
}

/// The sections for the authenticator app, passkeys and providers, as far as the site has them.
#[component]
pub fn SecuritySections(
    /// What [`LoadSecurity`] answered.
    mut data: Vec<Json>,
) -> impl IntoView {
    let more = data
        .split_off(sections().count().min(data.len()))
        .pop()
        .and_then(|html| parse(html.get()).ok());
    // The last is shown first.
    let shown = || sections().rev().zip(data.iter().rev().map(|json| json.get()));
    let is_busy = shown().any(|(section, json)| (section.is_under_way)(json));
    let tone = if is_busy { Tone::Secondary } else { Tone::Primary };
    view! {
        <SuspensionWarning />
        {shown().filter_map(|(section, json)| (section.view)(json, tone).ok()).collect::<Vec<_>>()}
        {rendered(more.unwrap_or_default())}
    }
}

/// The data for [`SecuritySections`]. It wants a recent authentication.
#[server(endpoint = "load-security")]
pub async fn load_security() -> Result<Vec<Json>, Refusal> {
    use super::feature::{Place, html_of, to_json};

    let visit = Visit::current();
    let scope = visit.recently_authenticated()?;
    let mut data: Vec<Json> = Vec::new();
    for section in sections() {
        data.push((section.load)(&visit, scope).await?);
    }
    let more = html_of(super::features::ON_THE_SERVER, &visit, Place::Security).await?;
    data.extend((!more.is_empty()).then(|| to_json(more)).transpose()?);
    Ok(data)
}
