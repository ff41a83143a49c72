//! The page that asks for whatever the site needs and the account lacks.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::name::NameField;
use crate::account::legal::LegalLinks;
use crate::account::own_name::OwnName;
use crate::kit::prelude::*;

/// What an account has yet to give.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lacking {
    /// With any that an import or a provider has offered.
    pub name: Option<OwnName>,
    /// The version of the terms to accept, which may be empty.
    pub terms: Option<String>,
    /// The terms are all that is lacking, and earlier ones were accepted.
    pub has_only_new_terms: bool,
    questions: Vec<Asked>,
}

/// One of the application's questions, in the visitor's language.
#[derive(Serialize, Deserialize)]
struct Asked {
    name: String,
    label: String,
    hint: String,
    is_optional: bool,
    is_checkbox: bool,
    /// Empty for a line of text.
    options: Vec<(String, String)>,
}

/// Fields take their words as `&'static str`. These all come from the application's list of questions, so
/// there are only so many to keep.
fn kept(text: String) -> &'static str {
    static ALL: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
    all.iter().copied().find(|own| *own == text).unwrap_or_else(|| {
        let text: &str = text.leak();
        all.push(text);
        text
    })
}

fn field_for(asked: Asked) -> AnyView {
    let Asked { is_optional: optional, options, .. } = asked;
    let [name, label, hint] = [asked.name, asked.label, asked.hint].map(kept);
    if asked.is_checkbox {
        view! { <Checkbox name label hint /> }.into_any()
    } else if options.is_empty() {
        view! { <Field name label hint optional /> }.into_any()
    } else {
        view! { <Select name label hint optional options /> }.into_any()
    }
}

#[component]
pub fn WelcomePage() -> impl IntoView {
    let page = |lacking: Lacking| {
        let (heading, intro) = if lacking.has_only_new_terms {
            (t!("Our terms have changed"), t!("Please read them, and accept them to carry on."))
        } else {
            (t!("Finish your account"), t!("One more step, and your account is ready."))
        };
        view! {
            <Card heading>
                <p class="postern-muted">{intro}</p>
                <WelcomeForm lacking />
                <p class="postern-other-way"><a href=paths::DATA>{t!("Download your data, or delete your account")}</a></p>
            </Card>
        }
    };
    view! { <Page title=t!("Finish your account") load=|| LoadWelcome {} children=page /> }
}

/// Has a field for each thing that the account lacks.
#[component]
pub fn WelcomeForm(
    /// From [`LoadWelcome`].
    lacking: Lacking,
) -> impl IntoView {
    let Lacking { name, terms, questions, .. } = lacking;
    view! {
        <Form action=FinishAccount::PATH>
            {name.map(|name| view! { <NameField name /> })}
            {questions.into_iter().map(field_for).collect::<Vec<_>>()}
            {terms.map(|version| view! {
                <LegalLinks />
                <input type="hidden" name="terms_version" value=version />
                <Checkbox name="terms" label=t!("I accept the terms") />
            })}
            <Submit label=t!("Continue") busy=t!("Saving…") tone=Tone::Primary />
        </Form>
    }
}

/// Only a person can accept terms, so an API token does not count.
#[cfg(feature = "ssr")]
fn person(visit: &Visit) -> Reply<&accounts::Scope> {
    let scope = visit.logged_in_even_if_unfinished()?;
    if scope.login.is_api_token { Err(accounts::Error::NotLoggedIn.into()) } else { Ok(scope) }
}

/// What the account lacks. If that is nothing, it redirects.
#[server(endpoint = "load-welcome")]
pub async fn load_welcome() -> Result<Lacking, Refusal> {
    use accounts::users::{Control, Question};

    let visit = Visit::current();
    let (accounts, user) = (&visit.accounts, &person(&visit)?.user);
    let lacking = accounts.lacking(user);
    if lacking.is_empty() {
        // Clone `return_to` instead of taking it: this may be a second tab, and the first still needs it.
        let wanted =
            visit.outcome().session.return_to.clone().filter(|to| !to.starts_with(paths::WELCOME));
        return Err(Refusal::Redirect(Next::to(wanted.as_deref().unwrap_or(visit.signed_in()))));
    }
    let asked = |question: &Question| Asked {
        name: question.name.to_owned(),
        label: translate(question.label).to_owned(),
        hint: translate(question.hint).to_owned(),
        is_optional: question.is_optional,
        is_checkbox: matches!(question.control, Control::Checkbox),
        options: match question.control {
            Control::Choice(options) => options
                .iter()
                .map(|&(value, label)| (value.into(), translate(label).into()))
                .collect(),
            _ => Vec::new(),
        },
    };
    let terms = accounts.welcome().terms.as_ref().filter(|_| lacking.contains(&Question::TERMS));
    Ok(Lacking {
        name: OwnName::of(accounts, user).filter(|_| lacking.contains(&Question::NAME)),
        terms: terms.map(|terms| terms.version.clone()),
        has_only_new_terms: lacking == [Question::TERMS] && user.terms_accepted_at.is_some(),
        questions: accounts
            .questions()
            .filter(|own| lacking.contains(&own.name))
            .map(asked)
            .collect(),
    })
}

/// Stores what the account lacks: `name`, `terms`, and each of the application's questions by its name.
#[server(endpoint = "finish-account")]
pub async fn finish_account(
    #[server(flatten)] fields: HashMap<String, String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current();
    visit.accounts.finish_account(person(&visit)?, &fields).await?;
    Ok(visit.after_welcome())
}
