//! What a browser has begun with a provider. It is kept in the database, so any server can finish it.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::token::Digest;
use crate::db::{Read, Tx};
use crate::{Accounts, Client, Error, Result, Time, sql};

const PURPOSE: &str = "provider-step";

impl Accounts {
    /// The browser is part of it, so a step's name means nothing in any other.
    fn step_token(&self, name: &str, client: &Client) -> Digest {
        self.config.keys.digest(PURPOSE, format!("{} {name}", client.browser.reveal()).as_bytes())
    }

    /// It takes the place of the browser's earlier step of that name.
    pub(super) async fn keep_step(
        &self,
        tx: &mut Tx,
        name: &str,
        step: &(impl Serialize + Sync),
        lifetime: Duration,
        client: &Client,
    ) -> Result<()> {
        let token = self.step_token(name, client);
        let data = self.config.keys.seal(
            PURPOSE,
            &token.0,
            &serde_json::to_vec(step).map_err(Error::internal)?,
        );
        tx.execute(sql!(
            "INSERT INTO provider_steps (token, data, expires_at) VALUES ($1, $2, $3)
             ON CONFLICT (token) DO UPDATE SET data = $2, expires_at = $3",
            token,
            data,
            self.now() + lifetime,
        ))
        .await
        .map(drop)
    }

    pub(super) async fn step<T: DeserializeOwned>(
        &self,
        from: impl Read,
        name: &str,
        client: &Client,
    ) -> Result<Option<T>> {
        let token = self.step_token(name, client);
        let row: Option<(Vec<u8>, Time)> = from
            .optional(sql!("SELECT data, expires_at FROM provider_steps WHERE token = $1", token))
            .await?;
        let live = row.filter(|(_, expires_at)| *expires_at > self.now());
        Ok(live.and_then(|(data, _)| {
            serde_json::from_slice(&self.config.keys.open(PURPOSE, &token.0, &data)?).ok()
        }))
    }

    /// Of any number of racing callers, exactly one gets `true`.
    pub(super) async fn spend_step(
        &self,
        tx: &mut Tx,
        name: &str,
        client: &Client,
    ) -> Result<bool> {
        Ok(tx
            .execute(sql!(
                "DELETE FROM provider_steps WHERE token = $1",
                self.step_token(name, client)
            ))
            .await?
            == 1)
    }
}
