//! A visitor's log-ins, and ending them from afar.

use languages::t;

use super::enter::LoginCookie;
use super::revoke;
use crate::base::event::Event;
use crate::db::{Read, Tx};
use crate::{Accounts, Client, Error, Result, Scope, Time, User, sql};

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
        if !revoke::device(&mut tx, &user, id, scope.login.id).await? {
            return Err(Error::refused(t!("That device is not logged in to your account.")));
        }
        self.record(&mut tx, &user, Event::DeviceLoggedOut, None, Some(client)).await?;
        tx.commit().await
    }

    /// Ends every other log-in, and gives this one new cookies, so that a copy of its own ends too.
    /// `press` is a random value from the form, by which a second press is recognised.
    pub async fn log_out_all_but_this_browser(
        &self,
        scope: &Scope,
        press: &str,
        client: &Client,
    ) -> Result<LoginCookie> {
        let (mut tx, user) = self.begin_replacing_cookies(scope, client).await?;
        let cookie =
            self.replace_cookies(&mut tx, scope, self.press(press, None, client), client).await?;
        self.end_other_logins(tx, &user, scope, client).await.map(|()| cookie)
    }

    /// Answers that second press, which still carries the cookies that the first replaced.
    pub async fn repeat_log_out_of_others(
        &self,
        press: &str,
        client: &Client,
    ) -> Result<Option<LoginCookie>> {
        self.repeat_press(self.press(press, None, client)).await
    }

    /// For a caller that cannot set cookies. A copy of this log-in's own stays logged in, which
    /// [`Self::log_out_all_but_this_browser`] prevents.
    pub async fn log_out_other_devices(&self, scope: &Scope, client: &Client) -> Result<()> {
        let (tx, user) = self.begin_as(scope).await?;
        self.end_other_logins(tx, &user, scope, client).await
    }

    async fn end_other_logins(
        &self,
        mut tx: Tx,
        user: &User,
        scope: &Scope,
        client: &Client,
    ) -> Result<()> {
        self.revoke_other_logins(&mut tx, user, scope, client).await?;
        self.record(&mut tx, user, Event::OtherDevicesLoggedOut, None, Some(client)).await?;
        tx.commit().await
    }
}
