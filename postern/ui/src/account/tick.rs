//! Takes "Keep me logged in" along through a link, or a form that does not have the box.
//!
//! Without JavaScript a box is sent only with its own form. So the link or button has two twins, one that
//! says that the box is ticked and one that says that it is not, and the style sheet shows whichever is true.
//! Enter in a field presses a form's first button whatever is shown, and so says nothing of the box.

use crate::kit::boot::SoFar;
use crate::kit::prelude::*;

/// A [`Submit`] for a page whose box is in another form.
#[component]
pub fn SubmitWithTick(
    label: &'static str,
    #[prop(optional)] busy: &'static str,
    tone: Tone,
) -> impl IntoView {
    let twin = |tick: &'static str| {
        view! { <button type="submit" class=tone.class() name=SoFar::TICK value=tick data-tick=tick>{label}</button> }
    };
    view! { <Submit label busy tone /> {twins(twin)} }
}

/// A link from a page that has the box to another on the way in.
#[component]
pub fn LinkWithTick(href: &'static str, label: &'static str) -> impl IntoView {
    let twin = |tick: &'static str| {
        view! { <a href=format!("{href}?{}={tick}", SoFar::TICK) data-tick=tick>{label}</a> }
    };
    view! { <a href=href>{label}</a> {twins(twin)} }
}

fn twins<V: IntoView>(twin: impl Fn(&'static str) -> V) -> AnyView {
    let both = cfg!(feature = "ssr").then(|| ["true", "false"].map(|tick| twin(tick).to_html()));
    view! { <noscript class="postern-twins" inner_html=both.unwrap_or_default().concat()></noscript> }
        .into_any()
}
