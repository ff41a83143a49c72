//! The script behind `<BotCheck/>`, and the element that loads it.

#[cfg(feature = "turnstile")]
use {super::visit::Visit, leptos::prelude::*};

/// Its text.
#[cfg(feature = "turnstile")]
pub const BOT_CHECK: &str = include_str!("../../scripts/bot-check.js");

/// Its address, which names its version.
#[cfg(feature = "turnstile")]
pub static BOT_CHECK_PATH: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    let version = BuildHasherDefault::<DefaultHasher>::new().hash_one(BOT_CHECK);
    format!("/postern/{version:016x}/bot-check.js")
});

/// The `<script>` for `bot-check.js`. It is on every page, because client-side navigation loads no new scripts. It
/// fetches Cloudflare's script only when a form needs it.
#[cfg(feature = "turnstile")]
pub(crate) fn bot_check_script() -> Option<impl IntoView> {
    let visit = Visit::try_current()?;
    let turnstile = visit.accounts.turnstile()?;
    let (site_key, origin) = (turnstile.site_key.clone(), turnstile.origin.clone());
    Some(
        view! { <script defer src=BOT_CHECK_PATH.as_str() data-site-key=site_key data-origin=origin></script> },
    )
}

#[cfg(not(feature = "turnstile"))]
pub(crate) fn bot_check_script() -> Option<()> {
    None
}
