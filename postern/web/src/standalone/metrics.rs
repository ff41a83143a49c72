//! Prometheus metrics, on a listener of their own.

use std::time::Duration;

use axum::Router;
use axum::routing::get;
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};

use crate::Postern;

const LATENCY_BUCKETS: &[f64] = &[0.001, 0.005, 0.025, 0.1, 0.5, 2.5];

/// Starts recording, and returns the routes that serve the figures.
pub fn router(postern: &Postern) -> anyhow::Result<Router> {
    let handle: PrometheusHandle =
        PrometheusBuilder::new().set_buckets(LATENCY_BUCKETS)?.install_recorder()?;
    let (upkeep, accounts) = (handle.clone(), postern.accounts().clone());
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            upkeep.run_upkeep();
        }
    });
    let render = async move || {
        if let Ok(length) = accounts.mail_queue_length().await {
            metrics::gauge!("mail_queue_length").set(length as f64);
        }
        handle.render()
    };
    Ok(Router::new().route("/metrics", get(render)))
}
