//! What logging in with a passkey and adding one have in common.

use languages::t;
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use super::webauthn::{self, Failure};
use crate::kit::components::button::{Tone, button};
use crate::kit::reply::Refusal;
use crate::kit::ui::Ui;

/// What the browser is to sign, and the sealed state that goes back with its answer.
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
            Failure::Cancelled => t!("The passkey prompt was cancelled. Nothing has changed."),
            Failure::AlreadyRegistered => t!("This device already has a passkey for your account."),
            Failure::Other => t!("Your browser could not use a passkey."),
        };
        Self::Denied(message.to_owned())
    }
}

/// Runs `ceremony` when pressed, unless it is still running.
#[component]
pub fn PasskeyButton<F: Future<Output = ()> + 'static>(
    label: &'static str,
    #[prop(optional)] tone: Tone,
    #[prop(optional)] is_busy: RwSignal<bool>,
    ceremony: impl Fn() -> F + Copy + Send + 'static,
) -> impl IntoView {
    let press = move |_| {
        if !is_busy.get_untracked() {
            is_busy.set(true);
            spawn_local(async move {
                ceremony().await;
                is_busy.try_set(false);
            });
        }
    };
    button("button", label, t!("Waiting for your passkey…"), tone, is_busy)
        .add_any_attr(ev::on(ev::click, press))
}
