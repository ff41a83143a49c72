//! The page on which a person allows a program, or denies it.
#![cfg(feature = "ssr")]

use accounts::{Scope, Token};
use ui::kit::html::badge;
use ui::kit::prelude::*;

use super::{ANSWER_PATH, RESUME_ROUTE};
use crate::APPS_PATH;
use crate::rules::clients::{Client, Source};
use crate::rules::consent::Question;
use crate::rules::{return_address, scopes};
use crate::settings::is_on;

pub fn path_of(token: &Token) -> String {
    format!("{ANSWER_PATH}/{}", token.reveal())
}

/// Requires a browser log-in. API tokens are refused, so that one token cannot be used to obtain another.
pub fn person(visit: &Visit) -> Reply<&Scope> {
    let scope = visit.logged_in()?;
    if scope.login.is_api_token {
        return Err(visit.turn_away(accounts::Error::NotLoggedIn.to_string()));
    }
    if is_on(&visit.accounts) { Ok(scope) } else { Err(visit.hide()) }
}

/// It has the person log in again if the program has asked for that.
pub async fn question_for(visit: &Visit, token: &str) -> Reply<Question> {
    let scope = person(visit)?;
    let question = match Token::parse(token) {
        Some(token) => Question::find(&visit.accounts, token).await?,
        None => None,
    };
    let expired = || {
        Refusal::Denied(
            t!("This request has expired. Go back to the program, and start again.").to_owned(),
        )
    };
    let question = question.ok_or_else(expired)?;
    if question.request.is_allowed.is_none() && question.needs_a_new_log_in(scope) {
        return Err(visit.turn_away(t!("You must re-authenticate to access this page.").to_owned()));
    }
    Ok(question)
}

pub async fn html(visit: &Visit, token: &str) -> Reply<String> {
    let (scope, question) = (person(visit)?, question_for(visit, token).await?);
    let name = question.client.name.as_str();
    let page = match question.request.is_allowed {
        Some(is_allowed) => answered(name, is_allowed, question.request.device_code.is_some()),
        None if question.is_settled(&visit.accounts, scope).await? => {
            let onward = RESUME_ROUTE.replace("{token}", &question.token.reveal());
            view! {
                <meta http-equiv="refresh" content=format!("0; url={onward}") />
                {super::plain::on_the_way_to(name, onward).1}
            }
            .into_any()
        }
        None => ask(visit, scope, &question).await?,
    };
    Ok(page.to_html())
}

fn answered(name: &str, is_allowed: bool, is_a_device: bool) -> AnyView {
    // A device polls for the answer. Any other program gets it by the browser's redirect, which may have failed.
    let advice = if is_allowed && !is_a_device {
        t!("If the program is not connected yet, go back to it and start again.")
    } else {
        t!("You can close this page, and go back to the program.")
    };
    let heading =
        if is_allowed { t!("{name} was allowed", name) } else { t!("{name} was denied", name) };
    view! {
        <Card heading>
            <p class="postern-muted">{advice}</p>
            {is_allowed.then(|| view! { <p class="postern-other-way"><a href=APPS_PATH>{t!("Connected programs")}</a></p> })}
        </Card>
    }
    .into_any()
}

/// What can be said of who is behind a name that the program chose itself.
pub fn doubt_about(client: &Client) -> Option<AnyView> {
    let words = match client.source {
        Source::Operator => return None,
        Source::Itself => {
            t!("This program chose its own name, and this site has not checked it.").to_owned()
        }
        Source::Document => t!(
            "This program's name comes from {host}, and this site has not checked it.",
            host = return_address::host_of(&client.id)
        ),
    };
    Some(view! { {badge(t!("Unverified"), "postern-alarm")} " " {words} }.into_any())
}

async fn ask(visit: &Visit, scope: &Scope, question: &Question) -> Reply<AnyView> {
    let Question { token, request, client, resource } = question;
    let form = |action| PlainForm::new(visit, action).hidden("token", token.reveal());
    let mut allow = Some(form(ANSWER_PATH).hidden("answer", "allow"));
    if resource.is_for_a_team {
        let teams: Vec<_> = visit
            .accounts
            .bonds_of(&scope.user)
            .await?
            .into_iter()
            .map(|own| (own.key, own.label))
            .collect();
        allow =
            allow.filter(|_| !teams.is_empty()).map(|form| form.select("bond", t!("Team"), teams));
    }
    let allow = match allow {
        Some(form) => form.submit(t!("Allow"), Tone::Primary),
        None => view! { <p class="postern-callout">{t!("This program works within a team, and you are in none.")}</p> }.into_any(),
    };
    let deny = form(ANSWER_PATH).hidden("answer", "deny").submit(t!("Deny"), Tone::Secondary);
    let switch = form(SwitchAccount::PATH).submit(t!("Switch account"), Tone::Quiet);
    let strong = |text: String| view! { <strong dir="ltr" translate="no">{text}</strong> };
    let afterwards = match request.return_address.as_deref().map(|own| (return_address::is_native(own), strong(return_address::host_of(own)))) {
        Some((false, host)) => t_view!("Afterwards you return to {host}.", host),
        Some((true, host)) => t_view!("Afterwards you return to {host}, a program on this device. Allow it only if you have just started it yourself.", host),
        None => t!("Allow it only if you have just started it yourself, and it showed you the code. Never use a code that someone has sent you.").into_any(),
    };
    let rights: Vec<_> = scopes::in_words(resource, &request.scopes)
        .into_iter()
        .map(|words| view! { <li>{words}</li> })
        .collect();
    let (doubt, email) = (doubt_about(client), strong(scope.user.email.clone()));
    Ok(view! {
        <Card heading=t!("Allow {name} to use your account?", name = client.name)>
            {doubt.map(|doubt| view! { <p class="postern-callout">{doubt}</p> })}
            <p class="postern-muted">{t_view!("You are logged in as {email}. Until you disconnect it in the settings, the program can:", email)}</p>
            <ul class="postern-bullets">{rights}</ul>
            <p class="postern-muted">{afterwards}</p>
            <div class="postern-answers">{allow} {deny}</div>
            <div class="postern-other-way">{switch}</div>
        </Card>
    }
    .into_any())
}

/// Logs out, and leads back to the request.
#[server(endpoint = "oauth-switch-account")]
async fn switch_account(token: String) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let page = path_of(&question_for(&visit, &token).await?.token);
    visit.accounts.log_out(&visit.client).await?;
    visit.leave();
    visit.outcome().session.return_to = Some(page);
    Ok(Next::to(paths::LOG_IN).saying(t!("Logged out successfully.")))
}
