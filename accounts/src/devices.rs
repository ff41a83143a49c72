//! A visitor's log-ins, and ending them from afar.

use crate::activity::Event;
use crate::db::Read;
use crate::revoke::Revoke;
use crate::{Accounts, Client, Error, Result, Scope, Time, sql};

#[derive(Debug, sqlx::FromRow)]
pub struct Device {
    pub id: i64,
    pub ip: String,
    pub user_agent: String,
    pub inserted_at: Time,
    pub last_used_at: Time,
}

impl Accounts {
    /// This device first, then the most recently used.
    pub async fn devices(&self, scope: &Scope) -> Result<Vec<Device>> {
        let mut devices = self.logins_of(scope.user.id).await?;
        devices.sort_by_key(|device| device.id != scope.login.id);
        Ok(devices)
    }

    pub async fn logins_of(&self, user_id: i64) -> Result<Vec<Device>> {
        let now = self.now();
        let mut devices: Vec<Device> = self
            .db
            .all(sql!(
                "SELECT * FROM users_tokens WHERE user_id = $1 AND context = 'session' AND expires_at > $2
                 ORDER BY last_used_at DESC",
                user_id, now,
            ))
            .await?;
        devices.retain(|device| self.login_ends(device.inserted_at, device.last_used_at) > now);
        Ok(devices)
    }

    pub async fn log_out_device(&self, scope: &Scope, id: i64, client: &Client) -> Result<()> {
        let (mut tx, user) = self.begin_as(scope).await?;
        let ended = tx
            .execute(sql!(
                "DELETE FROM users_tokens WHERE id = $1 AND user_id = $2 AND context = 'session' AND id <> $3",
                id, user.id, scope.login.id,
            ))
            .await?;
        if ended == 0 {
            return Err(Error::refused("That device is not logged in to your account."));
        }
        self.record(&mut tx, &user, Event::DeviceLoggedOut, None, Some(client)).await?;
        tx.commit().await
    }

    pub async fn log_out_other_devices(&self, scope: &Scope, client: &Client) -> Result<()> {
        let (mut tx, user) = self.begin_as(scope).await?;
        self.revoke(&mut tx, &user, Revoke::OtherLogins { keep: scope.login.id }).await?;
        self.record(&mut tx, &user, Event::OtherDevicesLoggedOut, None, Some(client)).await?;
        tx.commit().await
    }
}
