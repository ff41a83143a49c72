use leptos::prelude::*;

use super::form::FormState;

/// Several lines of text, with a label and an error.
#[component]
pub fn TextArea(
    /// The name of the server function's argument.
    name: &'static str,
    label: &'static str,
    /// Its text at first. After a refusal, what was typed takes its place.
    #[prop(optional)]
    value: String,
    /// It may be left blank.
    #[prop(optional)]
    optional: bool,
    /// Shown below it while there is no error.
    #[prop(optional)]
    hint: &'static str,
    /// How many lines high it is, which does not limit the text.
    #[prop(default = 5)]
    rows: u32,
) -> impl IntoView {
    let state = expect_context::<FormState>();
    // Leptos does not escape the children of this element.
    let html = state.typed(name).unwrap_or(value).replace('&', "&amp;").replace('<', "&lt;");
    // The parser of a document drops a first line break.
    let html = if cfg!(feature = "ssr") { ["\n", &html].concat() } else { html };
    view! {
        <div class="postern-field">
            <label for=state.id_of(name)>{label}</label>
            <div class="postern-control">
                <textarea
                    id=state.id_of(name)
                    name=name
                    rows=rows
                    required=!optional
                    autofocus=state.has_first_error(name)
                    aria-invalid=move || state.error_of(name).map(|_| "true")
                    aria-describedby=state.note_id_of(name)
                    on:input=move |_| state.show_verdict(name, Ok(()))
                    inner_html=html
                ></textarea>
            </div>
            {state.note(name, hint, optional)}
        </div>
    }
}
