//! A running site: its listeners and its background work. Tests start one as `serve` does.

use std::net::{Ipv6Addr, SocketAddr};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use accounts::db::Db;
use accounts::mail::{Mailbox, Mailer, Relay};
use accounts::{Accounts, Clock};
use anyhow::{Context, anyhow};
use futures_util::FutureExt;
use languages::Audience;
use socket2::{Domain, Socket, Type};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::application::Application;
use crate::http::{self, Site};
use crate::settings::{Settings, local_url};
use crate::{connections, site, telemetry};

const SWEEP_EVERY: Duration = Duration::from_secs(60);

pub struct Running {
    pub address: SocketAddr,
    pub accounts: Accounts,
    pub mailbox: Option<Mailbox>,
    web: Tasks,
    background: Tasks,
}

#[derive(Default)]
struct Tasks {
    set: JoinSet<()>,
    stop: CancellationToken,
}

impl Tasks {
    async fn finish(self) {
        self.stop.cancel();
        self.set.join_all().await;
    }
}

pub async fn open_accounts(settings: &Settings, clock: Clock) -> anyhow::Result<Accounts> {
    let db = Db::open(&settings.database)
        .await
        .map_err(|error| anyhow!("DATABASE_URL: cannot open the database: {error}"))?;
    let accounts =
        Accounts::new(db, settings.accounts.clone(), clock).with_languages(settings.languages);
    let accounts = accounts.with_providers(settings.providers.clone());
    let accounts = accounts.with_api_tokens(settings.has_api_tokens.then_some(crate::NAME));
    let accounts = accounts.with_admission(settings.admission.clone());
    Ok(accounts.with_settings(settings.application.clone()).with_feature(site::Hooks))
}

pub fn relay(settings: &Settings) -> anyhow::Result<Option<Relay>> {
    let Some((url, from)) = &settings.smtp else { return Ok(None) };
    let config = &settings.accounts;
    let relay = Relay::new(url, from.clone(), &config.app_name)
        .map_err(|error| anyhow!("SMTP_URL: {error}"))?;
    let relay = relay.with_connections(settings.smtp_connections);
    Ok(Some(if settings.base_url_follows_port { relay } else { relay.for_site(&config.base_url) }))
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

impl Running {
    pub async fn start(mut settings: Settings, clock: Clock) -> anyhow::Result<Self> {
        let setting = if settings.is_on_all_interfaces { "PORT" } else { "LEPTOS_SITE_ADDR" };
        let listener = listen(setting, settings.site_addr).await?;
        let address = listener.local_addr()?;
        if settings.base_url_follows_port {
            settings.accounts.base_url = local_url(address.port());
        }
        let accounts = open_accounts(&settings, clock).await?;
        prepare(&accounts).await?;
        settings.database.warnings().await.iter().for_each(|warning| tracing::warn!("{warning}"));

        let (mut web, mut background) = (Tasks::default(), Tasks::default());
        if let Some(address) = settings.metrics_addr {
            let listener = listen("METRICS_ADDR", address).await?;
            tracing::info!(address = %listener.local_addr()?, "serving metrics");
            web.set.spawn(connections::serve(
                listener,
                telemetry::metrics_router(accounts.clone())?,
                web.stop.clone(),
            ));
        }

        let relay = relay(&settings)?;
        let mailbox = (settings.development && relay.is_none() && accounts.config.mode.has_mail())
            .then(Mailbox::default);
        if let Some(mailer) = relay.map(Mailer::Smtp).or(mailbox.clone().map(Mailer::Mailbox)) {
            background.set.spawn(accounts.clone().deliver_mail(mailer, background.stop.clone()));
        }
        background.set.spawn(sweep(accounts.clone(), background.stop.clone()));

        let application: Arc<dyn Application> = Arc::new(site::start(&accounts).await?);
        let audience = Audience::from(settings.languages.fallback());
        background.set.spawn(audience.during(work(application.clone(), background.stop.clone())));

        let router =
            http::router(Site::new(&settings, accounts.clone(), mailbox.clone(), application)?);
        // Not every machine has it.
        if settings.is_on_all_interfaces
            && let Ok(listener) = listen_on_ipv6(address.port())
        {
            web.set.spawn(connections::serve(listener, router.clone(), web.stop.clone()));
        }
        web.set.spawn(connections::serve(listener, router, web.stop.clone()));
        Ok(Self { address, accounts, mailbox, web, background })
    }

    /// Finishes the requests in flight, and then the mail that is being sent.
    pub async fn stop(self) {
        self.web.finish().await;
        self.background.finish().await;
        _ = tokio::time::timeout(Duration::from_secs(5), self.accounts.db.close()).await;
    }
}

async fn prepare(accounts: &Accounts) -> anyhow::Result<()> {
    accounts.start_features().await?;
    let (stranded, name) = (accounts.count_stranded_users().await?, crate::NAME);
    if stranded > 0 && accounts.config.mode.has_mail() {
        tracing::warn!(
            "{stranded} account(s) have an address that was never confirmed and no passkey, and so no way in \
             by link alone unless mail reaches it; `{name} users list` shows them as unconfirmed, and \
             `{name} users login-link` makes one"
        );
    } else if stranded > 0 {
        tracing::warn!(
            "{stranded} account(s) have no password or passkey, and so no way in without mail; `{name} users login-link` makes one"
        );
    }
    if !accounts.config.mode.has_mail()
        && let waiting @ 1.. = accounts.mail_queue_length().await?
    {
        tracing::warn!("{waiting} mail(s) are queued, and will not be sent while SMTP_URL is none");
    }
    Ok(())
}

async fn work(application: Arc<dyn Application>, stop: CancellationToken) {
    // A panic has been logged, and must not spoil the shutdown.
    stop.run_until_cancelled(AssertUnwindSafe(application.work()).catch_unwind()).await;
}

async fn sweep(accounts: Accounts, stop: CancellationToken) {
    let forever = async {
        loop {
            match accounts.sweep().await {
                Ok(removed) => tracing::debug!(removed, "swept expired rows"),
                Err(error) => tracing::warn!(%error, "cannot sweep expired rows"),
            }
            tokio::time::sleep(SWEEP_EVERY).await;
        }
    };
    stop.run_until_cancelled(forever).await;
}
