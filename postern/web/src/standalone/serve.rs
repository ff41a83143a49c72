use anyhow::Result;
use axum::Router;

use super::{Server, logging};
use crate::settings::{NEEDED_TO_SERVE, is_local_site};
use crate::{Builder, Postern};

/// Starts logging and a [`Server`], and stops it at SIGTERM or Ctrl-C.
pub async fn serve(
    builder: Builder,
    router: impl AsyncFnOnce(Postern) -> Result<Router>,
) -> Result<()> {
    let (program, misspelt) = (builder.catalogue.program, builder.catalogue.misspelt_names());
    let settings = builder
        .read_but(&[], NEEDED_TO_SERVE)
        .inspect_err(|_| misspelt.iter().for_each(|warning| eprintln!("{program}: {warning}")))?;
    logging::start(&settings);
    misspelt.iter().for_each(|warning| tracing::warn!("{warning}"));
    let mut stop = std::pin::pin!(stop_signal()?);
    let (development, has_proxies) = (settings.development, !settings.trusted_proxies.is_empty());
    let site = tokio::select! {
        site = Server::start_with(builder, settings, router) => site?,
        // It may be waiting for another server's migration.
        () = &mut stop => return Ok(()),
    };

    let config = &site.postern.accounts().config;
    let is_https = config.is_https();
    if !is_https && !is_local_site(config.base_url.host_str().unwrap_or_default()) {
        tracing::warn!("BASE_URL is not https, so cookies and links travel unprotected");
    }
    if is_https && !has_proxies && config.rate_limits {
        tracing::warn!(
            "TRUSTED_PROXIES is empty, so all visitors behind the TLS proxy share one client limit"
        );
    }
    tracing::info!(address = %site.address, development, "listening at {}", config.url(""));
    if site.postern.mailbox().is_some() {
        tracing::info!("mail arrives at {}", config.url(ui::paths::MAILBOX));
    }

    stop.await;
    tracing::info!("finishing the requests in flight");
    site.stop().await;
    Ok(())
}

/// Listens from now on, so that a signal during start-up is not lost.
#[cfg(unix)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
