//! From saving a page's source until `cargo leptos watch` serves the change, on both cores: in this
//! site, and in a plain Leptos workspace. They take turns, so a slow minute slows both.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use tempfile::TempDir;
use tokio::time::{sleep, timeout};

use crate::page_source::{HOME, PageSource, WORDS};
use crate::process::{Server, free_port, on_cores, root, target_folder};
use crate::site::scratch;
use crate::{median, report};

const EDITS: usize = 7;

/// A running `cargo leptos watch`, and the source of its home page.
struct Watched {
    // Fields are dropped in this order: the watcher stops before the page is put back.
    server: Server,
    page: PageSource,
    _database: TempDir,
}

impl Watched {
    async fn start(workspace: PathBuf, page: &str) -> Result<Self> {
        let page = PageSource::at(workspace.join(page))?;
        let (database, port) = (scratch()?, free_port()?);
        let child = on_cores("0,1", "cargo")
            .args(["leptos", "watch"])
            .env("CARGO_TARGET_DIR", target_folder()?)
            .env("LEPTOS_SITE_ADDR", format!("127.0.0.1:{port}"))
            .env("LEPTOS_RELOAD_PORT", free_port()?.to_string())
            .env("DATABASE_URL", format!("sqlite://{}/site.db", database.path().display()))
            .current_dir(workspace)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        let mut watched = Self { server: Server { child, port }, page, _database: database };
        watched.server.serves("/", WORDS).await?;

        // The watcher can miss a save that comes just after its start.
        for _ in 0..20 {
            if let Ok(served) = timeout(Duration::from_secs(45), watched.edit("Warming up")).await {
                return served.map(|_| watched);
            }
        }
        bail!("cargo leptos watch never served an edit of {}", watched.page.path.display())
    }

    /// The seconds until the page says `words`.
    async fn edit(&mut self, words: &str) -> Result<f64> {
        // The last edit's work has to be over.
        sleep(Duration::from_secs(3)).await;
        let started = Instant::now();
        self.page.say(words)?;
        self.server.serves("/", words).await?;
        Ok(started.elapsed().as_secs_f64())
    }
}

pub async fn measure() -> Result<()> {
    fs::copy(root().join("Cargo.lock"), root().join("bench/plain/Cargo.lock"))?;
    let mut site = Watched::start(root(), HOME).await?;
    let mut plain = Watched::start(root().join("bench/plain"), "app/src/lib.rs").await?;

    let (mut site_times, mut plain_times) = (Vec::new(), Vec::new());
    for edit in 0..EDITS {
        let words = format!("Edit number {edit}");
        site_times.push(site.edit(&words).await?);
        plain_times.push(plain.edit(&words).await?);
    }
    let (site, plain) = (median(site_times), median(plain_times));
    report("Edit a page until it is served", format_args!("{site:.1} s"));
    report("The same in a plain Leptos workspace", format_args!("{plain:.1} s"));
    report("Ratio of the two", format_args!("{:.2}", site / plain));
    Ok(())
}
