//! An upload that streams. It keeps only the size, where a real one would write to a file.

use leptos::server_fn::codec::{MultipartData, MultipartFormData};

use crate::prelude::*;

#[component]
pub fn Scans() -> impl IntoView {
    view! {
        <leptos_meta::Title text="Scans" />
        <Section heading="Upload a scan" intro="Up to 5 MiB.">
            <form method="post" action=UploadScan::PATH enctype="multipart/form-data">
                <label class="file">"Scan" <input type="file" name="scan" required /></label>
                <button class="button primary">"Upload"</button>
            </form>
        </Section>
    }
}

#[server(endpoint = "upload-scan", input = MultipartFormData)]
#[middleware(Allow::new().mebibytes(5).seconds(120))]
async fn upload_scan(data: MultipartData) -> Result<Next, ServerFnError> {
    let visit = Visit::current();
    let user = &visit.logged_in()?.user;
    let (mut parts, mut size) = (data.into_inner().expect("on the server"), 0);
    while let Some(mut part) = parts.next_field().await? {
        while let Some(chunk) = part.chunk().await? {
            size += chunk.len() as i64;
        }
    }
    let db = &visit.accounts.db;
    db.execute(sql!("INSERT INTO scans VALUES ($1, $2)", user.id, size))
        .await
        .map_err(Refusal::from)?;
    Ok(Next::to("/books/scans").saying(format!("Received {size} bytes.")))
}
