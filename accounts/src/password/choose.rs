//! Choosing a password.

use super::{common, normalise, scheme};
use crate::activity::Event;
use crate::db::Read;
use crate::limits::Limit;
use crate::log_in::{DOUBLE_CLICK_WINDOW, LoginCookie};
use crate::revoke::Revoke;
use crate::rules::{FieldError, check_confirmation, check_password};
use crate::service::offered;
use crate::token::Digest;
use crate::user::HashedPassword;
use crate::{Accounts, Client, Error, Result, Scope, Time, Token, sql};

impl Accounts {
    /// Saves a password and ends every other log-in. This one gets a new cookie value.
    pub async fn save_password(
        &self,
        scope: &Scope,
        password: &str,
        confirmation: &str,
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
                    .repeat_password_save(password, client)
                    .await?
                    .ok_or(Error::NotLoggedIn);
            }
            begun => begun?,
        };
        let (now, token) = (self.now(), Token::random());
        tx.execute(sql!(
            "UPDATE users SET hashed_password = $2, updated_at = $3 WHERE id = $1",
            user.id,
            hashed,
            now
        ))
        .await?;
        self.revoke(&mut tx, &user, Revoke::OtherLogins { keep: scope.login.id }).await?;
        let login = tx
            .optional(sql!(
                "UPDATE users_tokens SET token = $2, proof = $3, last_used_at = $4 WHERE id = $1
                 RETURNING remember, expires_at",
                scope.login.id,
                token.digest(),
                self.proof_of_save(password, client),
                now,
            ))
            .await?;
        let (remember, ends): (bool, Time) = login.ok_or(Error::NotLoggedIn)?;
        self.record(&mut tx, &user, Event::PasswordSaved, None, Some(client)).await?;
        tx.commit().await?;
        Ok(LoginCookie::new(token, remember, now.until(ends)))
    }

    /// Answers the second half of a double click, which still carries the cookie that the first
    /// half replaced.
    pub async fn repeat_password_save(
        &self,
        password: &str,
        client: &Client,
    ) -> Result<Option<LoginCookie>> {
        let Some(proof) = self.proof_of_save(password, client) else { return Ok(None) };
        let (now, token) = (self.now(), Token::random());
        let mut tx = self.db.begin().await?;
        let login: Option<(bool, Time)> = tx
            .optional(sql!(
                "UPDATE users_tokens SET token = $1 WHERE browser = $2 AND proof = $3 AND last_used_at > $4
                 RETURNING remember, expires_at",
                token.digest(), client.browser.digest(), proof, now - DOUBLE_CLICK_WINDOW,
            ))
            .await?;
        let Some((remember, ends)) = login else { return Ok(None) };
        tx.commit().await?;
        Ok(Some(LoginCookie::new(token, remember, now.until(ends))))
    }

    /// It takes both the old cookie and the new password, so a thief with the one cannot make it.
    fn proof_of_save(&self, password: &str, client: &Client) -> Option<Digest> {
        let both = client.login.as_ref()?.reveal() + password;
        Some(self.config.keys.digest("password-saved", both.as_bytes()))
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
