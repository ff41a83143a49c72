//! The list of accounts, with its search and the invitations.
#![cfg(feature = "ssr")]

use accounts::User;
use accounts::admin::{Listing, View};
use accounts::invitations::Invitation;

use super::USERS;
use super::actions::{Invite, Search, Uninvite, page_with};
use super::guard::administrator;
use super::parts::{badges, page_of, record, time};
use crate::kit::prelude::*;

const INVITATIONS_SHOWN: i64 = 50;

pub async fn html(visit: &Visit, sealed_view: &str) -> Reply<String> {
    let (accounts, scope) = (&visit.accounts, administrator(visit).await?);
    let wanted = View::open(sealed_view, accounts);
    let listing = accounts.list_for_administrator(&wanted).await?;
    let (invitations, records) =
        (accounts.invitations(INVITATIONS_SHOWN).await?, accounts.recent_actions(None).await?);
    let (users, invitations) = (
        users(visit, &wanted, listing),
        invite(visit, invitations, visit.take_secret(scope, USERS)),
    );
    Ok(view! {
        <div class="postern postern-wide postern-admin">
            <div class="postern-row">
                <h1 tabindex="-1">{t!("Users")}</h1>
                <a href="#admin-invite-email" rel="external">{t!("Invitations")}</a>
            </div>
            {users}
            {invitations}
            {record(records, true)}
        </div>
    }
    .to_html())
}

fn users(visit: &Visit, wanted: &View, listing: Listing) -> AnyView {
    let search = PlainForm::new(visit, Search::PATH)
        .field("search", t!("Search"), "search", &wanted.search)
        .submit(t!("button": "Search"), Tone::Secondary);
    let further = listing.is_quick.then(|| {
        let thorough = page_with(visit, &View::searching(&wanted.search, true));
        view! {
            <p class="postern-detail postern-status">
                {t!("Only the start of each address, and its domain, were searched.")} " "
                <a href=thorough>{t!("Look inside every address")}</a>
            </p>
        }
    });
    let step = |label: &'static str, to: Option<View>| {
        to.map(|to| view! { <a class="postern-button" href=page_with(visit, &to)>{label}</a> })
    };
    let steps = [step(t!("Previous"), listing.previous), step(t!("Next"), listing.next)];
    let steps = steps
        .iter()
        .any(Option::is_some)
        .then(|| view! { <nav class="postern-actions" aria-label=t!("Pages")>{steps}</nav> });
    let rows = if listing.users.is_empty() {
        view! { <p class="postern-muted">{t!("No account was found.")}</p> }.into_any()
    } else {
        view! { <ul class="postern-list postern-users">{listing.users.iter().map(row).collect::<Vec<_>>()}</ul> }
            .into_any()
    };
    view! { <section class="postern-section"><div class="postern-inline" role="search">{search}</div> {further} {rows} {steps}</section> }.into_any()
}

fn row(user: &User) -> AnyView {
    let (page, email, registered, badges) =
        (page_of(user.id), user.email.clone(), time(user.inserted_at), badges(user));
    view! {
        <li class="postern-row">
            <div>
                <a href=page dir="ltr" translate="no">{email}</a>
                <p class="postern-detail">{t_view!("Registered {time}", time = registered)}</p>
            </div>
            {badges}
        </li>
    }
    .into_any()
}

/// `link` is one to hand over, on a site without mail.
fn invite(visit: &Visit, invitations: Vec<Invitation>, link: Option<String>) -> AnyView {
    let form = PlainForm::new(visit, Invite::PATH)
        .field("email", t!("Email"), "email", "")
        .submit(t!("Invite"), Tone::Primary);
    let link = link.map(|link| {
        view! {
            <div class="postern-callout">
                <p>{t!("Hand this link over: it won't be shown again.")}</p>
                <p class="postern-once" dir="ltr" translate="no"><code class="postern-secret">{link}</code></p>
            </div>
        }
    });
    let row = |Invitation { email, expires_at }: Invitation| {
        let revoke = PlainForm::new(visit, Uninvite::PATH)
            .hidden("email", &email)
            .submit(t!("Revoke"), Tone::Danger);
        view! {
            <li class="postern-row">
                <div>
                    {shown_address(email)}
                    <p class="postern-detail">{t_view!("Expires {time}", time = time(expires_at))}</p>
                </div>
                {revoke}
            </li>
        }
    };
    let rows: Vec<_> = invitations.into_iter().map(row).collect();
    view! {
        <Section heading=t!("Invitations") intro=t!("Someone who is invited can join even when registration is closed. The link works once.")>
            {link}
            <div class="postern-inline">{form}</div>
            {(!rows.is_empty()).then(|| view! { <ul class="postern-list">{rows}</ul> })}
        </Section>
    }
    .into_any()
}
