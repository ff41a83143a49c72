//! An identity is a provider's issuer and subject, and never an address.

use languages::t;

use super::protocol::{Issuers, Person, Provider};
use super::refusal;
use crate::base::event::Event;
use crate::db::{Read, Tx};
use crate::{Accounts, Client, Error, Result, Scope, Time, User, sql};

const MAX_IDENTITIES: i64 = 20;

#[derive(Debug, sqlx::FromRow)]
pub struct Identity {
    pub id: i64,
    /// Its name in the settings.
    pub provider: String,
    pub issuer: String,
    pub email: Option<String>,
    pub last_used_at: Option<Time>,
    pub inserted_at: Time,
}

impl Provider {
    /// Whether the identity can log in through it. One that is kept under its name may be a former issuer's.
    pub fn serves(&self, identity: &Identity) -> bool {
        match self.issuers() {
            Issuers::Exactly(issuer) => identity.issuer == issuer,
            Issuers::Under(base) => identity.issuer.starts_with(&base),
        }
    }
}

pub(super) async fn owner(tx: &mut Tx, person: &Person) -> Result<Option<i64>> {
    let row: Option<(i64,)> = tx
        .optional(sql!(
            "SELECT user_id FROM identities WHERE issuer = $1 AND subject = $2",
            person.issuer,
            person.subject
        ))
        .await?;
    Ok(row.map(|(id,)| id))
}

impl Accounts {
    /// Oldest first.
    pub async fn identities(&self, user: &User) -> Result<Vec<Identity>> {
        self.db.all(sql!("SELECT * FROM identities WHERE user_id = $1 ORDER BY id", user.id)).await
    }

    pub(super) fn is_a_way_in(&self, identity: &Identity) -> bool {
        self.providers().all().iter().any(|provider| provider.serves(identity))
    }

    /// A provider that has been turned off goes by its name.
    pub fn label_of(&self, provider: &str) -> String {
        self.providers().named(provider).map_or(provider, |provider| &provider.label).to_owned()
    }

    /// It does nothing if the identity is anyone's already.
    pub(super) async fn add_identity(
        &self,
        tx: &mut Tx,
        user: &User,
        provider: &str,
        person: &Person,
        client: &Client,
    ) -> Result<()> {
        let (count,): (i64,) =
            tx.one(sql!("SELECT count(*) FROM identities WHERE user_id = $1", user.id)).await?;
        if count >= MAX_IDENTITIES {
            return Err(refusal(
                provider,
                "the account has too many identities",
                t!("This account has as many providers as it can. Disconnect one first."),
            ));
        }
        let added = tx
            .execute(sql!(
                "INSERT INTO identities (user_id, provider, issuer, subject, email, inserted_at)
                 VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (issuer, subject) DO NOTHING",
                user.id,
                provider,
                person.issuer,
                person.subject,
                person.email,
                self.now(),
            ))
            .await?;
        let (event, label) = (Event::ProviderConnected, self.label_of(provider));
        match added {
            0 => Ok(()),
            // The account begins with it, so there is no change to tell of.
            _ if user.is_unclaimed() => {
                self.insert_event(tx, Some(user.id), event, Some(&label), Some(client)).await
            }
            _ => self.record(tx, user, event, Some(&label), Some(client)).await,
        }
    }

    pub(super) async fn connect(
        &self,
        scope: &Scope,
        provider: &Provider,
        person: &Person,
        client: &Client,
    ) -> Result<()> {
        let (mut tx, user) = self.begin_changing_factors(scope).await?;
        self.add_identity(&mut tx, &user, &provider.name, person, client).await?;
        if owner(&mut tx, person).await? != Some(user.id) {
            return Err(refusal(
                &provider.name,
                "the identity is another account's",
                t!(
                    "That {provider} account is connected to another account here.",
                    provider = provider.label
                ),
            ));
        }
        tx.commit().await
    }

    /// Returns the provider's label.
    pub async fn disconnect(&self, scope: &Scope, id: i64, client: &Client) -> Result<String> {
        let (mut tx, user) = self.begin_changing_factors(scope).await?;
        let removed: Option<Identity> = tx
            .optional(sql!(
                "DELETE FROM identities WHERE id = $1 AND user_id = $2 RETURNING *",
                id,
                user.id
            ))
            .await?;
        let removed = removed
            .ok_or_else(|| Error::refused(t!("That provider is not connected to your account.")))?;
        let label = self.label_of(&removed.provider);
        if self.is_a_way_in(&removed) && !self.has_a_way_in(&mut tx, &user).await? {
            return Err(Error::Refused(if self.config.mode.has_passwords() {
                t!("{provider} is your only way in. Save a password first.", provider = label)
            } else {
                t!("{provider} is your only way in. Log in by link once first.", provider = label)
            }));
        }
        self.record(&mut tx, &user, Event::ProviderDisconnected, Some(&label), Some(client))
            .await?;
        tx.commit().await.map(|()| label)
    }
}
