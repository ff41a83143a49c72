//! Logging in through Google, Microsoft, GitHub or any OpenID Connect provider.
#![cfg(all(feature = "server", feature = "providers"))]

mod address;
mod arrive;
mod check;
mod identities;
mod newcomer;
mod protocol;
mod settings;
mod steps;
mod trip;

use std::sync::LazyLock;

use async_trait::async_trait;
use languages::later;

pub use self::address::Unproven;
pub use self::arrive::Arrival;
pub use self::identities::Identity;
use self::newcomer::Waits;
use self::protocol::Issuers;
pub use self::protocol::Provider;
pub use self::settings::Providers;
pub use self::trip::{Callback, Errand};
use crate::base::event::Event;
use crate::db::Tx;
use crate::limits::Limit;
use crate::users::Method;
use crate::{Accounts, Client, Error, Feature, Result, Time, User, sql};

impl Limit {
    pub const PROVIDER_TRIPS_PER_CLIENT: Self = Self::new("client-providers", 200, 10);
}

impl Accounts {
    pub fn with_providers(self, providers: Providers) -> Self {
        self.with_part(providers)
    }

    pub fn providers(&self) -> &Providers {
        static NONE: LazyLock<Providers> = LazyLock::new(Providers::default);
        self.optional_part().unwrap_or(&NONE)
    }
}

pub(crate) struct Identities;

#[async_trait]
impl Feature for Identities {
    async fn start(&self, accounts: &Accounts) -> Result<()> {
        accounts.providers().warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        Ok(())
    }

    fn expiring_tables(&self) -> &'static [&'static str] {
        &["provider_steps"]
    }

    fn notices(&self) -> &'static [(Event, &'static str)] {
        &[
            (Event::ProviderConnected, later!("A log-in provider was connected")),
            (Event::ProviderDisconnected, later!("A log-in provider was disconnected")),
        ]
    }

    async fn request_repeated(
        &self,
        accounts: &Accounts,
        tx: &mut Tx,
        old_id: i64,
        new_id: i64,
        client: &Client,
    ) -> Result<()> {
        let Some(newcomer) = accounts.newcomer(&mut *tx, Waits::ForMail(old_id), client).await?
        else {
            return Ok(());
        };
        accounts.keep_newcomer(tx, Waits::ForMail(new_id), &newcomer, client).await
    }

    async fn login_started(
        &self,
        accounts: &Accounts,
        tx: &mut Tx,
        user: &User,
        method: Method,
        own_request: Option<i64>,
        client: &Client,
    ) -> Result<Option<String>> {
        let waits = match own_request {
            _ if method == Method::Provider => Waits::ForLogIn(user.id),
            Some(id) if !accounts.providers().all().is_empty() => Waits::ForMail(id),
            _ => return Ok(None),
        };
        accounts.settle_identity(tx, user, waits, client).await
    }

    async fn revoke_factors(&self, tx: &mut Tx, user: &User, _since: Time) -> Result<()> {
        tx.execute(sql!("DELETE FROM identities WHERE user_id = $1", user.id)).await.map(drop)
    }

    async fn ways_in(&self, accounts: &Accounts, user: &User) -> Result<Vec<String>> {
        let mut identities = accounts.identities(user).await?;
        identities.retain(|identity| accounts.is_a_way_in(identity));
        Ok(identities.iter().map(|identity| accounts.label_of(&identity.provider)).collect())
    }

    fn table_of_ways_in(&self, accounts: &Accounts) -> Option<String> {
        // The settings take no issuer with a quote or a backslash.
        let condition = |provider: &Provider| match provider.issuers() {
            Issuers::Exactly(issuer) => format!("issuer = '{issuer}'"),
            Issuers::Under(base) => {
                format!("substr(issuer, 1, {}) = '{base}'", base.chars().count())
            }
        };
        let conditions: Vec<String> = accounts.providers().all().iter().map(condition).collect();
        let any = conditions.join(" OR ");
        (!any.is_empty()).then(|| format!("(SELECT user_id FROM identities WHERE {any}) usable"))
    }
}

/// A refusal for the visitor, whose cause goes to the log.
fn refusal(provider: &str, cause: &str, words: impl Into<String>) -> Error {
    tracing::warn!(provider, cause, "a log-in through a provider failed");
    Error::Refused(words.into())
}
