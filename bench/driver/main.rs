//! Measures the packaged binary and its peers in one run. `scripts/bench` sets the stage and pins
//! this process to the second core; every server is pinned to the first. All load is to loopback.

mod admin;
mod copy;
mod footprint;
mod host;
mod http;
mod import;
mod load;
mod package;
mod page_source;
mod peers;
mod process;
mod site;
mod smtp;
mod teams;
mod throughput;
mod timing;
mod watch;

use anyhow::{Result, bail};
use tokio::signal::unix::{SignalKind, signal};

const PARTS: [&str; 19] = [
    "session",
    "page",
    "links",
    "passwords",
    "million",
    "tokens",
    "admin",
    "teams",
    "footprint",
    "postgres",
    "servers",
    "import",
    "copy",
    "timing",
    "layer",
    "download",
    "cold",
    "watch",
    "package",
];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let asked: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let parts: Vec<&str> =
        if asked.is_empty() { PARTS.to_vec() } else { asked.iter().map(String::as_str).collect() };

    // Returning, unlike dying, stops the servers, deletes their databases and undoes edits.
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;
    tokio::select! {
        outcome = measure(&parts) => return outcome,
        _ = interrupt.recv() => {}
        _ = terminate.recv() => {}
        _ = hangup.recv() => {}
    }
    bail!("stopped before the end")
}

async fn measure(parts: &[&str]) -> Result<()> {
    for &part in parts {
        match part {
            "session" => throughput::session().await?,
            "page" => throughput::page().await?,
            "links" => throughput::links().await?,
            "passwords" => throughput::passwords().await?,
            "million" => throughput::million().await?,
            "tokens" => throughput::tokens().await?,
            "admin" => admin::measure().await?,
            "teams" => teams::measure().await?,
            "copy" => copy::measure().await?,
            "footprint" => footprint::measure().await?,
            "postgres" => throughput::postgres().await?,
            "servers" => throughput::two_servers().await?,
            "import" => import::measure().await?,
            "timing" => timing::measure().await?,
            "layer" => host::layer().await?,
            "download" => host::download().await?,
            "cold" => host::cold_build()?,
            "package" => package::measure()?,
            "watch" => watch::measure().await?,
            "bare-argon2" => throughput::print_bare_argon2_rate(),
            _ => bail!("there is no part named {part:?}; choose from {}", PARTS.join(", ")),
        }
    }
    Ok(())
}

fn report(what: &str, figures: impl std::fmt::Display) {
    println!("{what:<46} {figures}");
}

fn quartiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[values.len() * quarter / 4])
}

fn median(values: Vec<f64>) -> f64 {
    quartiles(values)[1]
}
