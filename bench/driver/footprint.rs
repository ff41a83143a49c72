//! Memory, start-up time and the first download.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::http::Connection;
use crate::process::memory;
use crate::site::{Database, Site, USERS};
use crate::throughput::password_log_ins;
use crate::{median, report};

pub async fn measure() -> Result<()> {
    let site = Site::with_users(Database::Sqlite, USERS).await?;
    let (mut existing, mut new) = (Vec::new(), Vec::new());
    for _ in 0..9 {
        existing.push(start_up(&site).await?);
        new.push(start_up(&Site::empty(Database::Sqlite).await?).await?);
    }
    report(
        "Start to first page",
        format_args!("{:.0} ms; on a new database {:.0} ms", median(existing), median(new)),
    );

    let server = site.start().await?;
    tokio::time::sleep(Duration::from_secs(2)).await;
    let (idle, own) = (memory(&server.child, "VmRSS")?, memory(&server.child, "RssAnon")?);
    password_log_ins(&site, server.port, 64).await?;
    // The allocator takes a while to give memory back.
    tokio::time::sleep(Duration::from_secs(30)).await;
    let (peak, after) = (memory(&server.child, "VmHWM")?, memory(&server.child, "VmRSS")?);
    report(
        "Memory",
        format_args!(
            "idle {idle:.0} MB, of which {own:.0} MB is not mapped from files; peak under 64 password log-ins {peak:.0} MB; 30 s later {after:.0} MB"
        ),
    );

    first_visit(server.port).await
}

async fn start_up(site: &Site) -> Result<f64> {
    let started = Instant::now();
    let _server = site.start().await?;
    Ok(started.elapsed().as_secs_f64() * 1000.0)
}

async fn first_visit(port: u16) -> Result<()> {
    let mut connection = Connection::to(port);
    let page = connection.get("/users/log-in", "").await?.expect(200, ".wasm")?;
    let paths: BTreeSet<&str> = page
        .text()
        .split('"')
        .filter(|path| path.starts_with("/pkg/") && !path.ends_with(".svg"))
        .collect();
    let (mut total, mut parts) = (0.0, Vec::new());
    for path in paths {
        let file = connection.get(path, "Accept-Encoding: br\r\n").await?.expect(200, "")?;
        ensure!(
            file.headers("content-encoding").eq(["br"]) && file.head.contains("immutable"),
            "{path} is not Brotli and kept for good"
        );
        let kilobytes = file.body.len() as f64 / 1000.0;
        total += kilobytes;
        parts.push(format!("{} {kilobytes:.1}", path.rsplit('.').next().unwrap_or_default()));
    }
    report(
        "First visit, Brotli",
        format_args!("{total:.1} KB ({}), all immutable", parts.join(", ")),
    );
    Ok(())
}
