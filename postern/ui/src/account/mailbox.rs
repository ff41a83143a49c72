//! The development mailbox.

use std::time::Duration;

use leptos::either::Either;
use leptos_router::path;

use super::feature::{Feature, route};
use crate::kit::prelude::*;

pub const FEATURE: Feature = Feature {
    routes: || vec![route(path!("/dev/mailbox"), Mailbox)],
    public: &["load-mailbox", "empty-mailbox"],
    ..Feature::NOTHING
};

#[derive(Serialize, Deserialize)]
pub struct Mail {
    to: String,
    subject: String,
    at: Moment,
    /// Each line of the text, and the path that it links to if it is a link.
    lines: Vec<(String, Option<String>)>,
    html: String,
}

#[component]
pub fn Mailbox() -> impl IntoView {
    let page = |mails: Vec<Mail>| {
        let intro = if mails.is_empty() {
            t!("No mail yet. What the site sends in development appears here.")
        } else {
            t!("What the site has sent since it started, newest first.")
        };
        view! {
            <div class="postern postern-wide">
                <div class="postern-row">
                    <h1 tabindex="-1">{t!("Mailbox")}</h1>
                    <Form action=EmptyMailbox::PATH>
                        <Submit label=t!("Empty mailbox") busy=t!("Emptying…") />
                    </Form>
                </div>
                <p class="postern-muted">{intro}</p>
                {mails.into_iter().map(letter).collect_view()}
            </div>
        }
    };
    view! { <Page title=t!("Mailbox") load=|| LoadMailbox {} refresh=Duration::from_secs(1) children=page /> }
}

fn letter(mail: Mail) -> impl IntoView {
    let line = |(text, path): (String, Option<String>)| match path {
        Some(path) => {
            Either::Left(view! { <p dir="ltr"><a href=path rel="external">{text}</a></p> })
        }
        None => Either::Right(view! { <p dir="auto">{text}</p> }),
    };
    let title = t!("HTML version of {subject}", subject = mail.subject);
    view! {
        <article class="postern-section postern-mail">
            <h2 dir="auto">{mail.subject}</h2>
            <p class="postern-muted">{t_view!("To {email}, {time}", email = shown_address(mail.to), time = view! { <When at=mail.at /> })}</p>
            <div class="postern-text">{mail.lines.into_iter().map(line).collect_view()}</div>
            <details>
                <summary>{t!("HTML version")}</summary>
                <iframe title=title srcdoc=mail.html></iframe>
            </details>
        </article>
    }
}

#[server(endpoint = "load-mailbox")]
async fn load_mailbox() -> Result<Vec<Mail>, Refusal> {
    const SHOWN: usize = 50;
    let visit = Visit::current();
    // Links lose their host, so that they work under `localhost` and `127.0.0.1` alike.
    let root = visit.accounts.config.url("/");
    let line =
        |line: &str| (line.to_owned(), line.strip_prefix(&root).map(|path| format!("/{path}")));
    let mail = |mail: accounts::mail::Mail| Mail {
        to: mail.to.to_string(),
        subject: mail.subject,
        at: mail.written_at.into(),
        lines: mail.text.lines().filter(|line| !line.is_empty()).map(line).collect(),
        html: mail.html.replace(&format!("href=\"{root}"), "target=\"_top\" href=\"/"),
    };
    Ok(visit.mailbox()?.newest(SHOWN).into_iter().map(mail).collect())
}

#[server(endpoint = "empty-mailbox")]
async fn empty_mailbox() -> Result<Next, Refusal> {
    Visit::current().mailbox()?.empty();
    Ok(Next::to(paths::MAILBOX))
}
