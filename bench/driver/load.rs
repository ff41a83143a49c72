use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use futures_util::future::try_join_all;

use crate::http::Connection;

pub const CLIENTS: usize = 32;
pub const ROUNDS: usize = 5;
pub const ROUND: Duration = Duration::from_secs(3);

/// Has `clients` repeat `work` for one round, spread over `ports`. Returns completions a second.
/// `work` gets a number that no other client has at the same time, and that differs each turn.
pub async fn round(
    ports: &[u16],
    clients: usize,
    work: &impl AsyncFn(&mut Connection, usize) -> Result<()>,
) -> Result<f64> {
    let started = Instant::now();
    let client = async |index: usize| -> Result<usize> {
        let (mut connection, mut done) = (Connection::to(ports[index % ports.len()]), 0);
        while started.elapsed() < ROUND {
            work(&mut connection, index + done * clients).await?;
            done += 1;
        }
        Ok(done)
    };
    let counts = tokio::time::timeout(ROUND * 20, try_join_all((0..clients).map(client)))
        .await
        .context("the round never ended")??;
    Ok(counts.iter().sum::<usize>() as f64 / started.elapsed().as_secs_f64())
}

/// The median of several rounds, after one to warm up.
pub async fn rate(measure: impl AsyncFn() -> Result<f64>) -> Result<f64> {
    Ok(rates(measure, async || Ok(0.0)).await?.0)
}

/// Like [`rate`] for two things, which take turns so that a noisy moment falls on both.
pub async fn rates(
    first: impl AsyncFn() -> Result<f64>,
    second: impl AsyncFn() -> Result<f64>,
) -> Result<(f64, f64)> {
    let mut rounds: Vec<(f64, f64)> = Vec::new();
    for _ in 0..=ROUNDS {
        rounds.push((first().await?, second().await?));
    }
    let (firsts, seconds) = rounds.into_iter().skip(1).unzip();
    Ok((crate::median(firsts), crate::median(seconds)))
}
