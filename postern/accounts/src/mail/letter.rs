use askama::Template;
use languages::{Language, t};

use super::style::{Layout, MailStyle};
use crate::base::token::Digest;
use crate::{Config, EmailAddress, Error, Result, Time};

/// What a mail says, before it is laid out by the files in `templates/`.
pub struct Letter {
    pub(crate) to: EmailAddress,
    pub(crate) subject: String,
    pub(crate) opening: String,
    pub(crate) action: Option<Action>,
    pub(crate) code: Option<String>,
    pub(crate) closing: String,
    /// What was recorded for it, to be withdrawn if it does not go.
    pub(crate) tokens: Vec<Digest>,
    pub(crate) language: Language,
}

pub(crate) struct Action {
    pub label: String,
    pub url: String,
}

/// A mail that is ready to go. It may hold a link, so it does not print.
#[derive(Clone)]
pub struct Mail {
    pub to: EmailAddress,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub written_at: Time,
}

#[derive(Template)]
#[template(path = "mail.txt")]
struct Text<'a> {
    letter: &'a Letter,
    site: &'a str,
    greeting: &'a str,
    code_hint: &'a str,
}

#[derive(Template)]
#[template(path = "mail.html")]
struct Html<'a> {
    layout: &'a Layout<'a>,
}

#[derive(Template)]
#[template(path = "mail_body.html")]
struct Body<'a> {
    letter: &'a Letter,
    code_hint: &'a str,
}

impl Letter {
    pub(crate) fn granting(self, tokens: impl Into<Vec<Digest>>) -> Self {
        Self { tokens: tokens.into(), ..self }
    }

    /// In the built-in style. [`Accounts::lay_out`](crate::Accounts::lay_out) uses the site's.
    pub fn lay_out(self, config: &Config, now: Time) -> Result<Mail> {
        self.lay_out_with(config, &MailStyle::default(), now)
    }

    pub fn lay_out_with(self, config: &Config, style: &MailStyle, now: Time) -> Result<Mail> {
        let site = &config.app_name;
        let greeting = self.language.speak(|| t!("Hello,"));
        let code_hint = self.language.speak(|| {
            t!("Reading this on another device? Enter this code where you asked for the email:")
        });
        let logo = style.logo.as_deref().map(escaped);
        let layout = Layout {
            site: &escaped(site),
            subject: &escaped(&self.subject),
            language: self.language.tag(),
            direction: self.language.direction(),
            logo: logo.as_deref(),
            body: &Body { letter: &self, code_hint }.render().map_err(Error::internal)?,
        };
        let html = match style.layout {
            Some(lay_out) => lay_out(&layout),
            None => Html { layout: &layout }.render().map_err(Error::internal)?,
        };
        Ok(Mail {
            text: Text { letter: &self, site, greeting, code_hint }
                .render()
                .map_err(Error::internal)?,
            html,
            to: self.to,
            subject: self.subject,
            written_at: now,
        })
    }
}

fn escaped(text: &str) -> String {
    let Ok(escaped) = askama::filters::escape(text, askama::filters::Html);
    escaped.to_string()
}
