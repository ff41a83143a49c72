use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use futures_util::future::try_join_all;

use crate::http::Connection;
use crate::{median, quartiles};

pub const CLIENTS: usize = 32;
/// Short and many, so that two things that take turns meet the same moods of a shared machine.
pub const ROUND: Duration = Duration::from_secs(1);
const ROUNDS: usize = 25;
const WARM_UP_ROUNDS: usize = 6;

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
    let counts = tokio::time::timeout(ROUND * 60, try_join_all((0..clients).map(client)))
        .await
        .context("the round never ended")??;
    Ok(counts.iter().sum::<usize>() as f64 / started.elapsed().as_secs_f64())
}

/// The median of the rounds that follow the warm-up.
pub async fn rate(measure: impl AsyncFn() -> Result<f64>) -> Result<f64> {
    let mut rates = Vec::new();
    for _ in 0..WARM_UP_ROUNDS + ROUNDS {
        rates.push(measure().await?);
    }
    Ok(median(rates.split_off(WARM_UP_ROUNDS)))
}

/// Two median rates, and the quartiles of the ratios of rounds that ran back to back.
pub struct Comparison {
    pub own: f64,
    pub other: f64,
    pub ratios: [f64; 3],
}

pub async fn compare(
    own: impl AsyncFn() -> Result<f64>,
    other: impl AsyncFn() -> Result<f64>,
) -> Result<Comparison> {
    let mut pairs: Vec<(f64, f64)> = Vec::new();
    for _ in 0..WARM_UP_ROUNDS + ROUNDS {
        pairs.push((own().await?, other().await?));
    }
    let pairs = pairs.split_off(WARM_UP_ROUNDS);
    let ratios = quartiles(pairs.iter().map(|(own, other)| own / other).collect());
    let (own, other) = pairs.into_iter().unzip();
    Ok(Comparison { own: median(own), other: median(other), ratios })
}
