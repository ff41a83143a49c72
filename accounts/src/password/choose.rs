//! Choosing a password.

use super::{common, normalise, scheme};
use crate::activity::Event;
use crate::limits::Limit;
use crate::log_in::LoginCookie;
use crate::revoke::Revoke;
use crate::rules::{FieldError, check_confirmation, check_password};
use crate::service::offered;
use crate::user::HashedPassword;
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

        let (mut tx, user) = match self.begin_as(scope).await {
            Err(Error::NotLoggedIn) => {
                return self
                    .repeat_password_save_by_press(password, press, client)
                    .await?
                    .ok_or(Error::NotLoggedIn);
            }
            begun => begun?,
        };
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
        self.revoke(&mut tx, &user, Revoke::OtherLogins { keep: scope.login.id }).await?;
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

    /// Checks the rules and hashes. `other_error` is reported along with the password's own, so
    /// that a form shows all its faults at once.
    pub(crate) async fn hash_new_password(
        &self,
        password: &str,
        email: &str,
        other_error: Option<(&'static str, String)>,
    ) -> Result<HashedPassword> {
        let (password, email, config) =
            (normalise(password), normalise(email), self.config.clone());
        self.hasher
            .run(move |memory| {
                let own_error =
                    check_password(&password, &email, &config.app_name, common::is_common).err();
                let errors = own_error
                    .map(|message| ("password", message.to_owned()))
                    .into_iter()
                    .chain(other_error);
                let errors: Vec<FieldError> =
                    errors.map(|(field, message)| FieldError::new(field, message)).collect();
                if errors.is_empty() {
                    scheme::hash(&password, memory)
                } else {
                    Err(Error::Invalid(errors))
                }
            })
            .await?
    }
}
