//! What both pages show.
#![cfg(feature = "ssr")]

use accounts::admin::{Record, Who};
use accounts::{Time, User};

use crate::kit::prelude::*;

pub fn page_of(user_id: i64) -> String {
    format!("{}/{user_id}", super::USERS)
}

pub fn time(at: Time) -> impl IntoView {
    Moment::from(at).in_utc()
}

/// Its roles, and whatever is unusual about it.
pub fn badges(user: &User) -> AnyView {
    let state = match (user.disabled_at, user.confirmed_at) {
        (Some(_), _) => Some(
            view! { <span class="postern-badge postern-alarm">{t!("Disabled")}</span> }.into_any(),
        ),
        (None, None) => Some(
            view! { <span class="postern-badge postern-plain">{t!("Unconfirmed")}</span> }
                .into_any(),
        ),
        (None, Some(_)) => None,
    };
    let role = |role: &str| {
        view! { <bdi class="postern-badge" translate="no">{role.to_owned()}</bdi> }.into_any()
    };
    let all: Vec<AnyView> = user.roles.iter().map(role).chain(state).collect();
    (!all.is_empty()).then(|| view! { <p class="postern-badges">{all}</p> }).into_any()
}

/// Nothing, if there are no rows.
pub fn section(heading: &'static str, rows: Vec<AnyView>) -> AnyView {
    (!rows.is_empty())
        .then(|| view! { <section class="postern-section"><h2>{heading}</h2><ul class="postern-list">{rows}</ul></section> })
        .into_any()
}

/// `names_whom` is for the list that is not about one account.
pub fn record(records: Vec<Record>, names_whom: bool) -> AnyView {
    let row = |record: Record| {
        let who = match record.who() {
            Who::Operator => t!("By the site's operator").into_any(),
            Who::Administrator(email) => {
                t_view!("By {email}", email = view! { <span dir="ltr">{email.to_owned()}</span> })
            }
            Who::FormerAdministrator => {
                t!("By an administrator whose account was deleted").into_any()
            }
        };
        let role = record
            .detail
            .map(|role| view! { " " <bdi class="postern-badge" translate="no">{role}</bdi> });
        let whom = record
            .email
            .filter(|_| names_whom)
            .map(|email| view! { " · " <span dir="ltr">{email}</span> });
        view! {
            <li>
                <p>{record.action.in_words()} {role} {whom}</p>
                <p class="postern-detail">{time(record.inserted_at)} " · " {who}</p>
            </li>
        }
        .into_any()
    };
    section(t!("What administrators have done"), records.into_iter().map(row).collect())
}
