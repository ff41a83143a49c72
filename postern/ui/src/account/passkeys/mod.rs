//! Passkeys.

pub mod button;
pub(super) mod log_in;
mod section;
pub mod webauthn;

use log_in::PasskeyLogIn;

use super::feature::{Feature, SecuritySection};
use crate::kit::prelude::*;
use crate::kit::ui::parse;

pub const FEATURE: Feature = Feature {
    public: &["begin-passkey-log-in", "log-in-with-passkey"],
    guarded: &["begin-adding-passkey", "add-passkey", "rename-passkey", "remove-passkey"],
    way_in: Some(|| view! { <PasskeyLogIn /> }.into_any()),
    security: Some(SecuritySection {
        #[cfg(feature = "ssr")]
        load: |visit, scope| {
            Box::pin(async {
                super::feature::to_json(section::Passkey::all_of(visit, scope).await?)
            })
        },
        is_under_way: |_| false,
        view: |json, tone| {
            let passkeys = parse(json)?;
            Ok(view! { <section::PasskeysSection passkeys tone /> }.into_any())
        },
    }),
    ..Feature::NOTHING
};
