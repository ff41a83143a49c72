//! The passkey part of the log-in page.

use std::time::Duration;

use leptos::task::spawn_local;

use crate::browser::call;
use crate::browser::webauthn::{self, Failure};
use crate::prelude::*;

/// A challenge lasts five minutes, and autofill may wait for longer.
const RENEW_AUTOFILL: Duration = Duration::from_secs(4 * 60);

#[derive(Serialize, Deserialize)]
pub struct Challenge {
    pub options: String,
    pub state: String,
}

#[cfg(feature = "ssr")]
impl From<accounts::passkeys::Challenge> for Challenge {
    fn from(challenge: accounts::passkeys::Challenge) -> Self {
        Self { options: challenge.options, state: challenge.state }
    }
}

/// False until hydration has shown that this browser can use passkeys here.
pub fn can_use_passkeys(ui: Ui) -> bool {
    ui.hydrated.get() && webauthn::is_available(ui.site().passkey_host.as_deref())
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        let message = match failure {
            Failure::Cancelled => "The passkey prompt was cancelled. Nothing has changed.",
            Failure::AlreadyRegistered => "This device already has a passkey for your account.",
            Failure::Other => "Your browser could not use a passkey.",
        };
        Self::Denied(message.to_owned())
    }
}

#[component]
pub fn PasskeyLogIn() -> impl IntoView {
    let (ui, busy) = (Ui::get(), RwSignal::new(false));
    let offer = move || spawn_local(offer_autofill(ui, busy));
    Effect::new(move |_| {
        if can_use_passkeys(ui) {
            offer();
            let timer = set_interval_with_handle(offer, RENEW_AUTOFILL);
            on_cleanup(move || {
                timer.iter().for_each(IntervalHandle::clear);
                webauthn::cancel();
            });
        }
    });
    let press = move |_| {
        if !busy.get_untracked() {
            busy.set(true);
            spawn_local(async move {
                ui.act(prompt(ui)).await;
                busy.try_set(false);
                // The prompt put an end to the offer.
                offer_autofill(ui, busy).await;
            });
        }
    };
    move || {
        can_use_passkeys(ui).then(|| {
            view! {
                <button type="button" class="button passkey" aria-disabled=move || busy.get().then_some("true") on:click=press>
                    {move || if busy.get() { "Waiting for your passkey…" } else { "Log in with a passkey" }}
                </button>
            }
        })
    }
}

async fn prompt(ui: Ui) -> Reply {
    let challenge = call(ui, BeginPasskeyLogIn {}).await?;
    let answer = webauthn::sign(&challenge.options, false).await?;
    log_in(ui, challenge.state, answer).await
}

/// Nobody asked for this, so it says nothing unless a passkey is picked.
async fn offer_autofill(ui: Ui, busy: RwSignal<bool>) {
    let is_wanted = move || busy.try_get_untracked() == Some(false);
    if webauthn::can_autofill().await
        && is_wanted()
        && let Ok(challenge) = call(ui, BeginPasskeyLogIn {}).await
        && is_wanted()
        && let Ok(answer) = webauthn::sign(&challenge.options, true).await
    {
        ui.act(log_in(ui, challenge.state, answer)).await;
    }
}

async fn log_in(ui: Ui, state: String, answer: String) -> Reply {
    let remember_me =
        matches!(document().query_selector("[name=remember_me]:checked"), Ok(Some(_)));
    call(ui, LogInWithPasskey { state, answer, remember_me }).await
}

#[server(endpoint = "begin-passkey-log-in")]
async fn begin_passkey_log_in() -> Result<Challenge, Refusal> {
    let visit = Visit::current();
    Ok(visit.accounts.begin_passkey_login(&visit.client)?.into())
}

#[server(endpoint = "log-in-with-passkey")]
async fn log_in_with_passkey(
    state: String,
    answer: String,
    #[server(default)] remember_me: bool,
) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let entry =
        visit.accounts.log_in_with_passkey(&state, &answer, remember_me, &visit.client).await?;
    Ok(visit.enter(entry))
}
