//! What Postern costs an application that adds it: `bench/host`, built with Postern and without.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::http::Connection;
use crate::load::{CLIENTS, compare, round};
use crate::process::{Server, free_port, on_cores, output_of, pinned, root, target_folder};
use crate::report;
use crate::site::scratch;
use crate::throughput::show;

const WITH: &[&str] = &["--features", "accounts"];
const WITHOUT: &[&str] = &[];

fn cargo(target: &Path) -> Result<Command> {
    let folder = root().join("bench/host");
    fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let mut cargo = on_cores("0,1", "cargo");
    cargo.env("CARGO_TARGET_DIR", target).current_dir(folder);
    Ok(cargo)
}

/// The server and the bundle, each time into an empty folder.
pub fn cold_build() -> Result<()> {
    output_of(cargo(&target_folder()?)?.arg("fetch"))?;
    let seconds = |features: &[&str]| -> Result<f64> {
        let (target, started) = (scratch()?, Instant::now());
        output_of(cargo(target.path())?.args(["leptos", "build"]).args(features))?;
        Ok(started.elapsed().as_secs_f64())
    };
    let (with, without) = (seconds(WITH)?, seconds(WITHOUT)?);
    report(
        "Cold debug build with Postern",
        format_args!("{with:.0} s; without {without:.0} s; ratio {:.2}", with / without),
    );
    Ok(())
}

pub async fn download() -> Result<()> {
    let target = target_folder()?;
    let kilobytes = |features: &[&str]| -> Result<f64> {
        let build = ["leptos", "build", "--release", "--frontend-only", "--precompress"];
        output_of(cargo(&target)?.args(build).args(features))?;
        let size = |name: &str| fs::metadata(target.join("site-host/pkg").join(name));
        Ok((size("app.wasm.br")?.len() + size("app.js.br")?.len()) as f64 / 1000.0)
    };
    let (with, without) = (kilobytes(WITH)?, kilobytes(WITHOUT)?);
    report(
        "WASM and JS with Postern, Brotli",
        format_args!("{with:.1} KB; without {without:.1} KB; added {:.1} KB", with - without),
    );

    let host = Host::start(WITH).await?;
    let mut connection = Connection::to(host.server.port);
    let page = connection.get("/", "").await?;
    let path = page.text().split('"').find(|path| path.ends_with("postern.css"));
    let styles = connection.get(path.context("the page has no style sheet")?, "").await?;
    let kilobytes = styles.expect(200, "postern")?.body.len() as f64 / 1000.0;
    report("Postern's style sheet, uncompressed", format_args!("{kilobytes:.1} KB"));
    Ok(())
}

/// The application's own routes, for a visitor with no cookie.
pub async fn layer() -> Result<()> {
    let (with, without) = (Host::start(WITH).await?, Host::start(WITHOUT).await?);
    for (what, path, words) in [
        ("Handler that does nothing", "/hello", "Hello"),
        ("Handler with one query", "/count", "0 notes"),
        ("Small page", "/", "Welcome"),
    ] {
        let visit = async |connection: &mut Connection, _| {
            connection.get(path, "").await?.expect(200, words).map(drop)
        };
        let comparison = compare(
            async || round(&[with.server.port], CLIENTS, &visit).await,
            async || round(&[without.server.port], CLIENTS, &visit).await,
        );
        show(&format!("{what}, with Postern"), "without", comparison.await?);
    }
    Ok(())
}

/// A running release build.
struct Host {
    // Fields are dropped in this order: the server stops before its files go.
    server: Server,
    _folder: TempDir,
}

impl Host {
    async fn start(features: &[&str]) -> Result<Self> {
        let (target, folder, port) = (target_folder()?, scratch()?, free_port()?);
        output_of(
            cargo(&target)?.args(["build", "--release", "--features", "ssr"]).args(features),
        )?;
        // The other build goes to the same file.
        let binary = folder.path().join("host");
        fs::copy(target.join("release/host"), &binary)?;
        let child = pinned(binary)
            .current_dir(&folder)
            .env("LEPTOS_SITE_ADDR", format!("127.0.0.1:{port}"))
            .env("BASE_URL", format!("http://127.0.0.1:{port}"))
            .envs([
                ("LEPTOS_OUTPUT_NAME", "app"),
                ("DATABASE_URL", "sqlite://site.db?mode=rwc"),
                ("SECRET_KEY", "a secret for the benchmark alone"),
                ("LOGIN_MODE", "password"),
                ("SMTP_URL", "none"),
            ])
            .spawn()?;
        let mut server = Server { child, port };
        server.serves("/", "Welcome").await?;
        Ok(Self { server, _folder: folder })
    }
}
