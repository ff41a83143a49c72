//! One account's page.
#![cfg(feature = "ssr")]

use accounts::User;
use accounts::base::client::describe_user_agent;
use accounts::logins::activity::Activity;
use accounts::logins::devices::Device;

use super::USERS;
use super::actions::{Delete, Disable, Enable, LogOutEverywhere, ResetTwoStep};
use super::guard::administrator;
use super::parts::{badges, record, section, time};
use crate::kit::prelude::*;

pub async fn html(visit: &Visit, id: &str) -> Reply<String> {
    let (accounts, scope) = (&visit.accounts, administrator(visit).await?);
    let id: i64 = id.parse().map_err(|_| Refusal::NotFound)?;
    let user = accounts.find_user(id).await?.ok_or(Refusal::NotFound)?;
    let has_two_step = accounts.report_on(&user.address()).await?.two_step;
    let (ways, devices) = (accounts.ways_into(&user).await?, accounts.logins_of(id).await?);
    let (activity, records) =
        (accounts.activity_of(id).await?, accounts.recent_actions(Some(id)).await?);

    let is_own = id == scope.user.id;
    let way = |way: String| view! { <li><bdi>{way}</bdi></li> }.into_any();
    let sections = [
        access(visit, &user, is_own, has_two_step),
        section(t!("Ways in"), ways.into_iter().map(way).collect()),
        section(t!("Devices"), devices.into_iter().map(device).collect()),
        section(t!("Recent activity"), activity.into_iter().map(event).collect()),
        record(records, false),
        (!is_own).then(|| deletion(visit, id)).into_any(),
    ];
    let badges = badges(&user);
    Ok(view! {
        <div class="postern postern-wide postern-admin">
            <p class="postern-detail"><a href=USERS>{t!("All users")}</a></p>
            <h1 tabindex="-1"><span dir="ltr" translate="no">{user.email}</span></h1>
            <div class="postern-row">
                <p class="postern-detail">{t_view!("Registered {time}", time = time(user.inserted_at))}</p>
                {badges}
            </div>
            {sections}
        </div>
    }
    .to_html())
}

fn access(visit: &Visit, user: &User, is_own: bool, has_two_step: bool) -> AnyView {
    let is_disabled = user.disabled_at.is_some();
    let buttons = [
        (!is_disabled && !is_own, Disable::PATH, t!("Disable")),
        (is_disabled, Enable::PATH, t!("Enable")),
        (true, LogOutEverywhere::PATH, t!("Log out everywhere")),
        (has_two_step, ResetTwoStep::PATH, t!("Reset two-step")),
    ];
    let buttons: Vec<AnyView> = buttons
        .into_iter()
        .filter(|(applies, ..)| *applies)
        .map(|(_, action, label)| {
            PlainForm::new(visit, action).hidden("id", user.id).submit(label, Tone::Secondary)
        })
        .collect();
    let intro = if is_own {
        t!("You can't disable or delete your own account here.")
    } else {
        t!("A disabled account keeps its data, but nobody can log in to it.")
    };
    view! { <Section heading=t!("Access") intro><div class="postern-actions">{buttons}</div></Section> }
        .into_any()
}

fn deletion(visit: &Visit, id: i64) -> AnyView {
    let form = PlainForm::new(visit, Delete::PATH)
        .hidden("id", id)
        .field("email", t!("Email"), "email", "")
        .submit(t!("Delete"), Tone::Danger);
    let intro = t!(
        "This removes the account and all its data, and can't be undone. Type its address to confirm."
    );
    view! { <Section heading=t!("Remove for good") intro>{form}</Section> }.into_any()
}

fn device(device: Device) -> AnyView {
    view! {
        <li>
            <strong>{describe_user_agent(&device.user_agent)}</strong>
            <p class="postern-detail"><bdi>{device.ip}</bdi></p>
            <p class="postern-detail">{t_view!("Last used {time}", time = time(device.last_used_at))}</p>
        </li>
    }
    .into_any()
}

fn event(activity: Activity) -> AnyView {
    let (what, class) = (activity.in_words(), activity.is_failure().then_some("postern-failure"));
    view! {
        <li>
            <p class=class>{what}</p>
            <p class="postern-detail">{time(activity.inserted_at)} {activity.origin_in_words()}</p>
        </li>
    }
    .into_any()
}
