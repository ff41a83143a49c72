//! Choosing a password.

use crate::base::event::Event;
use crate::hashing::normalise;
use crate::limits::Limit;
use crate::logins::enter::LoginCookie;
use crate::rules::check_confirmation;
use crate::service::offered;
use crate::{Accounts, Client, Error, Result, Scope, sql};

impl Accounts {
    /// Saves a password and ends every other log-in. This one gets new cookies.
    pub async fn save_password(
        &self,
        scope: &Scope,
        password: &str,
        confirmation: &str,
        client: &Client,
    ) -> Result<LoginCookie> {
        self.save_password_by_press(scope, password, confirmation, "", client).await
    }

    /// Like [`Self::save_password`]. `press` is a random value from the form, with which a second
    /// press is recognised for long enough to follow a lost answer.
    pub async fn save_password_by_press(
        &self,
        scope: &Scope,
        password: &str,
        confirmation: &str,
        press: &str,
        client: &Client,
    ) -> Result<LoginCookie> {
        offered(self.config.mode.has_passwords())?;
        self.count(Limit::NEW_PASSWORDS_PER_ACCOUNT, &scope.user.id.to_string()).await?;
        let mismatch = check_confirmation(&normalise(password), &normalise(confirmation)).err();
        let mismatch = mismatch.map(|message| ("password_confirmation", message.to_owned()));
        let hashed = self.hash_new_password(password, &scope.user.email, mismatch).await?;

        let (mut tx, user) = match self.begin_replacing_cookies(scope, client).await {
            Err(Error::NotLoggedIn) => {
                return self
                    .repeat_password_save_by_press(password, press, client)
                    .await?
                    .ok_or(Error::NotLoggedIn);
            }
            begun => begun?,
        };
        self.guard_factors(&mut tx, &user, scope).await?;
        let now = self.now();
        tx.execute(sql!(
            "UPDATE users SET hashed_password = $2, updated_at = $3 WHERE id = $1",
            user.id,
            hashed,
            now
        ))
        .await?;
        let cookie = self
            .replace_cookies(&mut tx, scope, self.press(press, Some(password), client), client)
            .await?;
        self.revoke_other_logins(&mut tx, &user, scope, client).await?;
        self.record(&mut tx, &user, Event::PasswordSaved, None, Some(client)).await?;
        tx.commit().await?;
        Ok(cookie)
    }

    /// Answers the second half of a double click, which still carries the cookies that the first
    /// half replaced.
    pub async fn repeat_password_save(
        &self,
        password: &str,
        client: &Client,
    ) -> Result<Option<LoginCookie>> {
        self.repeat_password_save_by_press(password, "", client).await
    }

    pub async fn repeat_password_save_by_press(
        &self,
        password: &str,
        press: &str,
        client: &Client,
    ) -> Result<Option<LoginCookie>> {
        self.repeat_press(self.press(press, Some(password), client)).await
    }
}
