//! New recovery codes, on the one page that shows them.

use leptos::task::spawn_local;
use wasm_bindgen::prelude::*;

use crate::kit::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// It throws where there is no clipboard, as on a page without TLS.
    #[wasm_bindgen(catch, js_namespace = ["navigator", "clipboard"], js_name = writeText)]
    async fn write_to_clipboard(text: &str) -> Result<(), JsValue>;
}

#[component]
pub fn RecoveryCodes(codes: Vec<String>) -> impl IntoView {
    let (ui, lines) = (Ui::get(), codes.join("\n"));
    // The file is in the link, as the server no longer has the codes. They need no escaping.
    let file = ["data:text/plain,", &codes.join("%0D%0A"), "%0D%0A"].concat();
    let name =
        languages::without_marks(&t!("file name": "{site} recovery codes", site = ui.site().name))
            + ".txt";
    let copy = move |_| {
        let lines = lines.clone();
        spawn_local(async move {
            ui.toast.set(Some(match write_to_clipboard(&lines).await {
                Ok(()) => Toast::info(t!("Recovery codes copied.")),
                Err(_) => {
                    Toast::error(t!("Your browser would not copy them. Download them instead."))
                }
            }));
        });
    };
    view! {
        <div class="postern-callout">
            <h3>{t!("Your recovery codes")}</h3>
            <p>{t!("Save these somewhere safe: they won't be shown again. Each gets you in once without the app.")}</p>
            <ul class="postern-codes" dir="ltr" translate="no">{codes.into_iter().map(|code| view! { <li><code>{code}</code></li> }).collect_view()}</ul>
            <div class="postern-actions">
                <button type="button" class="postern-button" hidden=move || !ui.hydrated.get() on:click=copy>{t!("Copy codes")}</button>
                <a class="postern-button" href=file download=name>{t!("Download codes")}</a>
            </div>
        </div>
    }
}
