//! Fields that are chosen, not typed.

use languages::t;
use leptos::prelude::*;

use super::form::FormState;

/// Pairs of the value that is sent and the label that is shown.
pub struct Options(Vec<(String, String)>);

impl<I: IntoIterator<Item = (V, L)>, V: Into<String>, L: Into<String>> From<I> for Options {
    fn from(options: I) -> Self {
        Self(options.into_iter().map(|(value, label)| (value.into(), label.into())).collect())
    }
}

/// One of several options, with a label and an error. Without a `value` none is chosen at first.
#[component]
pub fn Select(
    /// The name of the server function's argument.
    name: &'static str,
    label: &'static str,
    /// Pairs of the value that is sent and the label that is shown.
    #[prop(into)]
    options: Options,
    /// The value of the option that is chosen at first.
    #[prop(optional)]
    value: String,
    /// It may be left without a choice.
    #[prop(optional)]
    optional: bool,
    /// Shown below it while there is no error.
    #[prop(optional)]
    hint: &'static str,
) -> impl IntoView {
    let (state, Options(mut options)) = (expect_context::<FormState>(), options);
    if optional || !options.iter().any(|(own, _)| *own == value) {
        options.insert(
            0,
            (
                String::new(),
                if optional { t!("no option is chosen": "None") } else { t!("Choose…") }.to_owned(),
            ),
        );
    }
    let chosen = state.typed(name).unwrap_or(value);
    let option = |(value, label): (String, String)| {
        let is_chosen = value == chosen;
        view! { <option value=value selected=is_chosen>{label}</option> }
    };
    view! {
        <div class="postern-field">
            <label for=state.id_of(name)>{label}</label>
            <div class="postern-control">
                <select
                    id=state.id_of(name)
                    name=name
                    required=!optional
                    autofocus=state.has_first_error(name)
                    aria-invalid=move || state.error_of(name).map(|_| "true")
                    aria-describedby=state.note_id_of(name)
                    on:change=move |_| state.show_verdict(name, Ok(()))
                >
                    {options.into_iter().map(option).collect::<Vec<_>>()}
                </select>
            </div>
            {state.note(name, hint, optional)}
        </div>
    }
}

/// A box to tick, for an argument `#[server(default)] name: bool`.
#[component]
pub fn Checkbox(
    /// The name of the server function's argument.
    name: &'static str,
    label: &'static str,
    /// Whether it is ticked at first.
    #[prop(optional)]
    checked: bool,
    /// Shown below it while there is no error.
    #[prop(optional)]
    hint: &'static str,
) -> impl IntoView {
    let state = expect_context::<FormState>();
    // A box that is not ticked is not sent.
    let was_refused = !state.refill.read_value().action.is_empty();
    let checked = if was_refused { state.typed(name).is_some() } else { checked };
    view! {
        <div class="postern-field">
            <label class="postern-checkbox">
                <input
                    type="checkbox"
                    id=state.id_of(name)
                    name=name
                    value="true"
                    checked=checked
                    autofocus=state.has_first_error(name)
                    aria-invalid=move || state.error_of(name).map(|_| "true")
                    aria-describedby=state.note_id_of(name)
                    on:change=move |_| state.show_verdict(name, Ok(()))
                />
                {label}
            </label>
            {state.note(name, hint, false)}
        </div>
    }
}
