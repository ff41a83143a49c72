//! What an operator can do to accounts from the command line.

use crate::activity::Event;
use crate::db::{Query, Read, Tx};
use crate::revoke::Revoke;
use crate::rules::{Mode, paths};
use crate::{
    Accounts, EmailAddress, Error, Result, Time, User, authenticator, personal_data, sql, user,
};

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

    /// A page of users in the order in which they registered, beginning after `last`.
    pub async fn list_users_by_age(&self, last: Option<&User>) -> Result<Vec<User>> {
        let (time, id) = last.map_or((Time(i64::MIN), 0), |user| (user.inserted_at, user.id));
        self.db
            .all(sql!(
                "SELECT * FROM users WHERE (inserted_at, id) > ($1, $2) ORDER BY inserted_at, id LIMIT 1000",
                time, id,
            ))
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
            // What was tried meanwhile must not count against the owner.
            self.revoke(&mut tx, &user, Revoke::Everything).await?;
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
        let link = self.mint_link(&mut tx, paths::LOG_IN, &self.login_grant(&user, None)).await?;
        tx.commit().await?;
        Ok(link.url)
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

    /// How many accounts the current mode may leave with no way in: without mail, those that have
    /// no password, and with links alone, those whose address was never proven. A passkey is one.
    pub async fn count_stranded_users(&self) -> Result<i64> {
        let lacks_a_way = match self.config.mode {
            Mode::PasswordWithoutMail => {
                "hashed_password IS NULL AND (confirmed_at IS NOT NULL OR established)"
            }
            Mode::LinkOnly => "confirmed_at IS NULL AND established = TRUE",
            Mode::Link | Mode::Password => return Ok(0),
        };
        let statement = format!(
            "SELECT count(*) FROM users WHERE {lacks_a_way} AND disabled_at IS NULL
                 AND NOT EXISTS (SELECT 1 FROM passkeys WHERE user_id = users.id AND $1)"
        );
        let has_passkeys = self.passkey_host().is_some();
        let (count,) = self.db.one(Query::assembled(statement, &[&has_passkeys])).await?;
        Ok(count)
    }

    async fn begin_for(&self, email: &EmailAddress) -> Result<(Tx, User)> {
        let mut tx = self.db.begin().await?;
        let user = user::lock_by_email(&mut tx, email).await?.ok_or_else(|| unknown(email))?;
        Ok((tx, user))
    }
}
