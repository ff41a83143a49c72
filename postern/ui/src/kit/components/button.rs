use leptos::prelude::*;

use super::changing_text;

/// A page has one primary button.
#[derive(Clone, Copy, Default)]
pub enum Tone {
    /// For what the page is there to do.
    Primary,
    /// For any other action.
    #[default]
    Secondary,
    /// For what deletes, revokes or turns something off.
    Danger,
    /// Looks like a link.
    Quiet,
}

impl Tone {
    /// The whole `class` attribute, which also makes a link look like such a button.
    pub fn class(self) -> &'static str {
        match self {
            Self::Primary => "postern-button postern-primary",
            Self::Secondary => "postern-button",
            Self::Danger => "postern-button postern-danger",
            Self::Quiet => "postern-button postern-quiet",
        }
    }
}

/// While `is_busy` it says `busy`. It is not `disabled` then, which would drop the keyboard's focus.
pub fn button(
    kind: &'static str,
    label: &'static str,
    busy: &'static str,
    tone: Tone,
    is_busy: RwSignal<bool>,
) -> impl IntoView {
    let flag = move || is_busy.get().then_some("true");
    view! {
        <button type=kind class=tone.class() aria-disabled=flag aria-busy=flag>
            {changing_text(move || if is_busy.get() { busy } else { label }.to_owned())}
        </button>
    }
}
