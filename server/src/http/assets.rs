//! The site's files. Under `/pkg/{version}/` they never change, so browsers keep them for good.

use std::env;
use std::path::PathBuf;

use app::shell::Assets;
use axum::Router;
use axum::http::HeaderMap;
use axum::http::header::{CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE, VARY};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use leptos::config::LeptosOptions;

use super::Site;
use super::edge::header;
use super::failure::Failure;
use crate::settings::local_url;

struct File {
    name: &'static str,
    plain: &'static [u8],
    gzip: &'static [u8],
    brotli: &'static [u8],
}

include!(concat!(env!("OUT_DIR"), "/files.rs"));

const BUNDLE: [&str; 2] = ["app.js", "app.wasm"];

fn has_embedded_bundle() -> bool {
    FILES.iter().any(|file| BUNDLE.contains(&file.name))
}

/// Where cargo-leptos has put the bundle, if it is running this server.
fn bundle_on_disk() -> Option<PathBuf> {
    // Built without this, as by `cargo install --git`, Leptos asks for files of other names.
    option_env!("LEPTOS_OUTPUT_NAME")?;
    let folder = PathBuf::from(env::var_os("LEPTOS_SITE_ROOT")?).join("pkg");
    (!has_embedded_bundle() && BUNDLE.iter().all(|name| folder.join(name).exists()))
        .then_some(folder)
}

pub fn locate() -> Assets {
    let folder = match bundle_on_disk() {
        Some(_) => Some("pkg".to_owned()),
        None => has_embedded_bundle().then(|| format!("pkg/{VERSION}")),
    };
    if folder.is_none() {
        tracing::warn!(
            "this build has no WebAssembly, so pages work as plain forms and there are no passkeys; \
             for the full build, run scripts/package in a clone of the repository"
        );
    }
    let reload_port =
        env::var("LEPTOS_RELOAD_PORT").ok().and_then(|port| port.parse().ok()).unwrap_or(3001);
    Assets {
        stylesheet: format!("/pkg/{VERSION}/app.css"),
        icon: format!("/pkg/{VERSION}/favicon.svg"),
        bundle: folder.map(|folder| {
            LeptosOptions::builder()
                .output_name("app")
                .site_pkg_dir(folder)
                .reload_port(reload_port)
                .build()
        }),
    }
}

pub fn routes() -> Router<Site> {
    let mut router = Router::new();
    for file in FILES {
        let serve = |caching: &'static str| {
            get(async move |headers: HeaderMap| embedded(file, &headers, caching))
        };
        let path = path_of(file.name);
        router = router
            .route(&format!("/pkg/{VERSION}{path}"), serve("public, max-age=31536000, immutable"))
            .route(&path, serve("public, max-age=3600"));
    }
    if let Some(folder) = bundle_on_disk() {
        for name in BUNDLE {
            let path = folder.join(name);
            let serve = async move || match tokio::fs::read(path).await {
                Ok(bytes) => Ok(([(CONTENT_TYPE, media_type(name))], bytes)),
                Err(_) => Err(Failure::NotFound),
            };
            router = router.route(&format!("/pkg/{name}"), get(serve));
        }
    }
    router
}

/// A file's name as a browser asks for it.
fn path_of(name: &str) -> String {
    let mut url = local_url(80);
    url.set_path(name);
    url.path().to_owned()
}

fn embedded(file: &File, request: &HeaderMap, caching: &'static str) -> Response {
    let accepts = |wanted: &str| {
        header(request, "accept-encoding").unwrap_or_default().split(',').any(|offer| {
            let (name, weight) = offer.split_once(';').unwrap_or((offer, "q=1"));
            name.trim().eq_ignore_ascii_case(wanted)
                && weight.trim().trim_start_matches("q=").parse() != Ok(0.0_f32)
        })
    };
    let headers = [
        (CONTENT_TYPE, media_type(file.name)),
        (CACHE_CONTROL, caching),
        (VARY, "accept-encoding"),
    ];
    match [("br", file.brotli), ("gzip", file.gzip)].into_iter().find(|(name, _)| accepts(name)) {
        Some((encoding, bytes)) => (headers, [(CONTENT_ENCODING, encoding)], bytes).into_response(),
        None => (headers, file.plain).into_response(),
    }
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next().unwrap_or_default() {
        "css" => "text/css; charset=utf-8",
        "html" => "text/html; charset=utf-8",
        "ico" => "image/x-icon",
        "jpeg" | "jpg" => "image/jpeg",
        "js" => "text/javascript; charset=utf-8",
        "json" | "webmanifest" => "application/json",
        "png" => "image/png",
        "svg" => "image/svg+xml",
        "txt" => "text/plain; charset=utf-8",
        "wasm" => "application/wasm",
        "webp" => "image/webp",
        "woff2" => "font/woff2",
        _ => "application/octet-stream",
    }
}

#[test]
fn a_file_is_served_where_a_browser_looks_for_it() {
    assert_eq!(path_of("img/my logo é{1}.png"), "/img/my%20logo%20%C3%A9%7B1%7D.png");
}
