//! Where a mailed link lands. Opening it changes nothing; only the button does.

use crate::kit::prelude::*;

/// What a mailed log-in link would do.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// The address of the account that it logs in to.
    pub email: String,
    /// Whether it also confirms a new account.
    pub confirms: bool,
}

#[component]
pub fn LogInLink() -> impl IntoView {
    let token = token_in_path();
    let page = move |Link { email, confirms }: Link| {
        let (intro, label) = if confirms {
            (t!("One more step, and your account is ready."), t!("Confirm my account"))
        } else {
            (t!("Continue in this browser."), t!("Log in"))
        };
        view! {
            <Card heading=t!("Welcome {email}", email)>
                <p class="postern-muted">{intro}</p>
                <Form action=LogInWithLink::PATH about=("token", token())>
                    <RememberMe email />
                    <Submit label busy=t!("Logging in…") tone=Tone::Primary />
                </Form>
            </Card>
        }
    };
    view! { <Page title=t!("Welcome") load=move || LoadLogInLink { token: token() } children=page /> }
}

/// Says what a mailed link would do, without using it up.
#[server(endpoint = "load-log-in-link")]
pub async fn load_log_in_link(token: String) -> Result<Link, Refusal> {
    let link = Visit::current().accounts.preview_login_link(&token).await?;
    Ok(Link { email: link.email, confirms: link.confirms })
}

/// Uses a mailed link up, and logs in.
#[server(endpoint = "log-in-with-link")]
pub async fn log_in_with_link(
    token: String,
    #[server(default)] remember_me: bool,
) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let entry = visit.accounts.log_in_with_link(&token, remember_me, &visit.client).await?;
    Ok(visit.enter(entry))
}
