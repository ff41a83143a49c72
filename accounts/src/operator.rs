//! What an operator can do to accounts from the command line.

use crate::activity::Event;
use crate::db::{Read, Tx};
use crate::revoke::Revoke;
use crate::{Accounts, EmailAddress, Error, Result, User, authenticator, personal_data, sql, user};

fn unknown(email: &EmailAddress) -> Error {
    Error::Refused(format!("There is no account for {email}."))
}

/// All that an operator is shown about one account.
pub struct UserReport {
    pub user: User,
    pub logins: usize,
    pub passkeys: usize,
    pub two_step: bool,
}

impl Accounts {
    /// A page of users in order of id, beginning after `after_id`.
    pub async fn list_users(&self, after_id: i64) -> Result<Vec<User>> {
        self.db
            .all(sql!("SELECT * FROM users WHERE id > $1 ORDER BY id LIMIT 1000", after_id))
            .await
    }

    pub async fn report_on(&self, email: &EmailAddress) -> Result<UserReport> {
        let user = self.user_by_email(email).await?.ok_or_else(|| unknown(email))?;
        Ok(UserReport {
            logins: self.logins_of(user.id).await?.len(),
            passkeys: self.passkeys(&user).await?.len(),
            two_step: authenticator::is_on(&self.db, user.id).await?,
            user,
        })
    }

    pub async fn disable_user(&self, email: &EmailAddress) -> Result<()> {
        let (mut tx, user) = self.begin_for(email).await?;
        if user.disabled_at.is_none() {
            tx.execute(sql!(
                "UPDATE users SET disabled_at = $2, updated_at = $2 WHERE id = $1",
                user.id,
                self.now()
            ))
            .await?;
            self.revoke(&mut tx, &user, Revoke::Everything).await?;
            self.record(&mut tx, &user, Event::Disabled, None, None).await?;
        }
        tx.commit().await
    }

    pub async fn enable_user(&self, email: &EmailAddress) -> Result<()> {
        let (mut tx, user) = self.begin_for(email).await?;
        if user.disabled_at.is_some() {
            tx.execute(sql!(
                "UPDATE users SET disabled_at = NULL, updated_at = $2 WHERE id = $1",
                user.id,
                self.now()
            ))
            .await?;
            self.record(&mut tx, &user, Event::Enabled, None, None).await?;
        }
        tx.commit().await
    }

    pub async fn log_out_user(&self, email: &EmailAddress) -> Result<()> {
        let (mut tx, user) = self.begin_for(email).await?;
        self.revoke(&mut tx, &user, Revoke::Everything).await?;
        self.record(&mut tx, &user, Event::LoggedOutByOperator, None, None).await?;
        tx.commit().await
    }

    /// A log-in link for the operator to hand over. It does not skip the second step.
    pub async fn operator_login_link(&self, email: &EmailAddress) -> Result<String> {
        let (mut tx, user) = self.begin_for(email).await?;
        if user.disabled_at.is_some() {
            return Err(Error::Refused(format!("The account for {email} is disabled.")));
        }
        let link = self.mint_login_link(&mut tx, &user, None).await?;
        tx.commit().await?;
        Ok(link)
    }

    /// Turns off the authenticator app. Returns whether it was on.
    pub async fn reset_two_step(&self, email: &EmailAddress) -> Result<bool> {
        let (mut tx, user) = self.begin_for(email).await?;
        let was_on = self.remove_authenticator(&mut tx, &user, None).await?;
        tx.commit().await?;
        Ok(was_on)
    }

    pub async fn delete_user(&self, email: &EmailAddress) -> Result<()> {
        let (mut tx, user) = self.begin_for(email).await?;
        personal_data::erase(&mut tx, &user).await?;
        tx.commit().await
    }

    /// How many accounts the current mode leaves with no way in. With mail, there is always a link.
    pub async fn count_stranded_users(&self) -> Result<i64> {
        if self.config.mode.has_mail() {
            return Ok(0);
        }
        let (count,) = self
            .db
            .one(sql!(
                "SELECT count(*) FROM users WHERE hashed_password IS NULL AND disabled_at IS NULL
                     AND NOT EXISTS (SELECT 1 FROM passkeys WHERE user_id = users.id)"
            ))
            .await?;
        Ok(count)
    }

    async fn begin_for(&self, email: &EmailAddress) -> Result<(Tx, User)> {
        let mut tx = self.db.begin().await?;
        let user = user::lock_by_email(&mut tx, email).await?.ok_or_else(|| unknown(email))?;
        Ok((tx, user))
    }
}
