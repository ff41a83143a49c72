//! The authenticator app, and the second step of a log-in.

mod authenticator;
mod recovery_codes;
pub mod second_step;

use authenticator::{Authenticator, AuthenticatorSection};
use leptos_router::path;

use super::feature::{Feature, SecuritySection, route};
use crate::kit::prelude::*;
use crate::kit::ui::parse;

pub const FEATURE: Feature = Feature {
    routes: || vec![route(path!("/users/two-step"), second_step::TwoStep)],
    public: &["load-two-step", "pass-second-step"],
    guarded: &[
        "set-up-authenticator",
        "cancel-authenticator",
        "turn-on-authenticator",
        "replace-recovery-codes",
        "turn-off-authenticator",
    ],
    security: Some(SecuritySection {
        #[cfg(feature = "ssr")]
        load: |visit, scope| {
            Box::pin(async { super::feature::to_json(Authenticator::of(visit, scope).await?) })
        },
        is_under_way: |json| parse::<Authenticator>(json).is_ok_and(|app| app.is_being_set_up()),
        view: |json, _| {
            let authenticator = parse(json)?;
            Ok(view! { <AuthenticatorSection authenticator /> }.into_any())
        },
    }),
    ..Feature::NOTHING
};
