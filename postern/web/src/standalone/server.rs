//! Postern and the application's router, on their listeners.

use std::net::{Ipv6Addr, SocketAddr};

use anyhow::Context;
use axum::Router;
use socket2::{Domain, Socket, Type};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use super::connections;
use crate::settings::{NEEDED_TO_SERVE, Settings, local_url};
use crate::{Builder, Postern};

/// A site that is listening. [`serve`](super::serve) runs one until a signal comes, and tests start
/// theirs in the same way.
#[non_exhaustive]
pub struct Server {
    /// Where it listens. With port 0 in the settings, this has the port that it got.
    pub address: SocketAddr,
    /// The account system behind it.
    pub postern: Postern,
    listeners: JoinSet<()>,
    stop: CancellationToken,
}

impl Server {
    /// Starts Postern, has `router` make the application's router, and listens where the settings say.
    pub async fn start(
        builder: Builder,
        router: impl AsyncFnOnce(Postern) -> anyhow::Result<Router>,
    ) -> anyhow::Result<Self> {
        let settings = builder.read_but(&[], NEEDED_TO_SERVE)?;
        Self::start_with(builder, settings, router).await
    }

    /// Like [`start`](Self::start), with settings that have been read already.
    pub async fn start_with(
        builder: Builder,
        mut settings: Settings,
        router: impl AsyncFnOnce(Postern) -> anyhow::Result<Router>,
    ) -> anyhow::Result<Self> {
        let setting = if settings.is_on_all_interfaces { "PORT" } else { "LEPTOS_SITE_ADDR" };
        let listener = listen(setting, settings.site_addr).await?;
        let address = listener.local_addr()?;
        if settings.base_url_follows_port {
            settings.accounts.base_url = local_url(address.port());
        }
        let postern = Postern::start(&builder, &settings).await?;

        let (mut listeners, stop) = (JoinSet::new(), CancellationToken::new());
        #[cfg(feature = "metrics")]
        if let Some(address) = settings.metrics_addr {
            let listener = listen("METRICS_ADDR", address).await?;
            tracing::info!(address = %listener.local_addr()?, "serving metrics");
            let router = super::metrics::router(&postern)?;
            connections::spawn(&mut listeners, listener, router, &stop);
        }
        let router = router(postern.clone()).await?;
        // Not every machine has it.
        if settings.is_on_all_interfaces
            && let Ok(listener) = listen_on_ipv6(address.port())
        {
            connections::spawn(&mut listeners, listener, router.clone(), &stop);
        }
        connections::spawn(&mut listeners, listener, router, &stop);
        Ok(Self { address, postern, listeners, stop })
    }

    /// Finishes the requests in flight, and then the mail that is being sent.
    pub async fn stop(self) {
        self.stop.cancel();
        self.listeners.join_all().await;
        self.postern.stop().await;
    }
}

async fn listen(setting: &str, address: SocketAddr) -> anyhow::Result<TcpListener> {
    TcpListener::bind(address)
        .await
        .with_context(|| format!("{setting}: cannot listen on {address}"))
}

fn listen_on_ipv6(port: u16) -> std::io::Result<TcpListener> {
    let socket = Socket::new(Domain::IPV6, Type::STREAM, None)?;
    socket.set_only_v6(true)?;
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    socket.bind(&SocketAddr::from((Ipv6Addr::UNSPECIFIED, port)).into())?;
    socket.listen(1024)?;
    TcpListener::from_std(socket.into())
}
