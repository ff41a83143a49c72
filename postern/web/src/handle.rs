//! Postern, once it has started.

use std::time::Duration;

use accounts::Accounts;
use accounts::mail::{Mailbox, Mailer};
use futures_util::future::BoxFuture;
use languages::Audience;

use crate::background::{self, Background};
use crate::http::{self, Site};
use crate::settings::Settings;
use crate::{Builder, StartError};

const TIME_TO_CLOSE: Duration = Duration::from_secs(5);

/// The running account system. Clones are cheap.
///
/// Its background work goes on until [`stop`](Self::stop), or until the last clone and the routers that
/// it is [attached](Self::attach) to have been dropped.
#[derive(Clone)]
pub struct Postern {
    pub(crate) site: Site,
}

impl Postern {
    /// Begins to describe it.
    pub fn builder() -> Builder {
        Builder::new()
    }

    /// Boxed, or all of it would be compiled in the application's crate, again after each edit.
    pub(crate) fn start<'a>(
        builder: &'a Builder,
        settings: &'a Settings,
    ) -> BoxFuture<'a, Result<Self, StartError>> {
        Box::pin(Self::open_and_spawn(builder, settings))
    }

    async fn open_and_spawn(builder: &Builder, settings: &Settings) -> Result<Self, StartError> {
        http::carry_into_leptos_tasks()?;
        settings.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let mailer = settings.mailer(builder.mailer.as_ref().filter(|_| !settings.development))?;
        let accounts = builder.open_with(settings).await?;
        prepare(&accounts, builder.catalogue.program).await.map_err(StartError::Other)?;
        accounts.db.warnings().await.iter().for_each(|warning| tracing::warn!("{warning}"));

        let has_mailbox =
            settings.development && mailer.is_none() && accounts.config.mode.has_mail();
        let mailbox = has_mailbox.then(Mailbox::default);
        let background = Background::default();
        if let Some(mailer) = mailer.or(mailbox.clone().map(Mailer::Mailbox)) {
            let accounts = accounts.clone();
            background.spawn(move |stop| accounts.clone().deliver_mail(mailer.clone(), stop));
        }
        let site = Site::new(builder, settings, accounts.clone(), mailbox, background);
        let postern = Self { site };
        postern.spawn(move || background::sweep(accounts.clone()));
        Ok(postern)
    }

    /// Users, log-ins, mail and the database.
    pub fn accounts(&self) -> &Accounts {
        &self.site.accounts
    }

    /// Where mail goes in development mode, unless `MAIL_URL` or `SMTP_URL` is set.
    pub fn mailbox(&self) -> Option<&Mailbox> {
        self.site.mailbox.as_ref()
    }

    /// Runs `work` in the background until Postern stops, and starts it again if it panics. `t!` in it
    /// answers in the site's first language.
    pub fn spawn<F: Future<Output = ()> + Send + 'static>(
        &self,
        work: impl Fn() -> F + Send + 'static,
    ) {
        let audience = Audience::from(self.site.languages.fallback());
        self.site.background.spawn(move |stop| {
            let work = audience.during(work());
            async move { _ = stop.run_until_cancelled(work).await }
        });
    }

    /// Waits for the mail that is being sent, ends the background work, and closes the database if
    /// Postern opened it. Call it once the server has stopped taking requests.
    pub async fn stop(&self) {
        self.site.background.finish().await;
        _ = tokio::time::timeout(TIME_TO_CLOSE, self.accounts().db.close()).await;
    }
}

/// Lets the features get ready, and warns of what the settings have left unusable.
async fn prepare(accounts: &Accounts, name: &str) -> accounts::Result<()> {
    if cfg!(not(feature = "welcome")) && accounts.questions().next().is_some() {
        let fault = "the hooks have questions, which need Postern's Cargo feature `welcome`";
        return Err(accounts::Error::Refused(fault.to_owned()));
    }
    accounts.start_features().await?;
    if accounts.has_sealed_out_mail().await? {
        tracing::warn!(
            "SECRET_KEY cannot open some queued mail, which will be dropped. The key that it was queued under can be given as OLD_SECRET_KEY"
        );
    }
    let stranded = accounts.count_stranded_users().await?;
    if stranded > 0 && accounts.config.mode.has_mail() {
        tracing::warn!(
            "{stranded} account(s) have an address that was never confirmed and no passkey or provider, and so no way in \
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
        tracing::warn!(
            "{waiting} mail(s) are queued, and will not be sent while MAIL_URL or SMTP_URL is none"
        );
    }
    Ok(())
}
