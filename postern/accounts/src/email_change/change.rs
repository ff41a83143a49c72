//! Moving an account to a new address.

use languages::t;

use super::wording;
use crate::base::event::Event;
use crate::base::token::Digest;
use crate::db::{Read, Tx};
use crate::limits::Limit;
use crate::logins::mailed_tokens::{self, Grant};
use crate::logins::revoke::{self, Revoke};
use crate::mail::{Intent, Letter, Queued};
use crate::rules::paths;
use crate::service::offered;
use crate::users::taken;
use crate::{Accounts, Client, EmailAddress, Error, Result, Scope, User, sql, users};

#[derive(Debug, PartialEq, Eq)]
pub enum EmailChange {
    /// Nothing changes until the link mailed to the new address is used.
    Mailed,
    /// The site sends no mail, so it has changed at once.
    Changed,
}

/// A link is good only while the account has the address it had when the link was made.
fn context(user: &User) -> String {
    format!("change:{}", user.email)
}

impl Accounts {
    pub async fn request_email_change(
        &self,
        scope: &Scope,
        email: &str,
        client: &Client,
    ) -> Result<EmailChange> {
        let email = self.address(email).await?;
        // Someone else may have chosen its capitals, so it can always move to its plainest spelling.
        let is_plainer =
            email.as_str() != scope.user.email && !email.as_str().contains(char::is_uppercase);
        if email.key() == scope.user.email_key && !is_plainer {
            return Err(Error::field("email", t!("Email did not change.")));
        }
        self.allow_move(&scope.user, &email)?;
        self.count(Limit::MAIL_PER_CLIENT, &client.network()).await?;
        self.count(Limit::EMAIL_CHANGES_PER_ACCOUNT, &scope.user.id.to_string()).await?;

        if !self.config.mode.has_mail() {
            let (mut tx, user) = self.begin_moving(scope, &email).await?;
            self.move_account(&mut tx, &user, &email, client).await?;
            tx.commit().await?;
            return Ok(EmailChange::Changed);
        }
        let (mut tx, user) = self.begin_changing_factors(scope).await?;
        if self.config.names_taken_addresses() && self.is_taken(&mut tx, &email, user.id).await? {
            return Err(taken());
        }
        // Counted for this account, or a stranger could keep anyone from moving to the address.
        let subject = format!("{} {}", user.id, email.key());
        if let Some(wait) = self.hit(&mut tx, Limit::CHANGE_MAIL_PER_ADDRESS, &subject).await? {
            return Err(Limit::CHANGE_MAIL_PER_ADDRESS.refusal(wait));
        }
        revoke::email_change(&mut tx, &user).await?;
        self.queue_mail(&mut tx, Intent::ConfirmEmail, &email, Some(user.id), None, None).await?;
        tx.commit().await?;
        Ok(EmailChange::Mailed)
    }

    /// An account at a domain that is no longer allowed can still change its spelling.
    fn allow_move(&self, user: &User, to: &EmailAddress) -> Result<()> {
        if to.key() == user.email_key { Ok(()) } else { self.allow_domain_of(to) }
    }

    pub(crate) async fn write_email_change_mail(
        &self,
        tx: &mut Tx,
        mail: &Queued,
    ) -> Result<Option<Letter>> {
        let Some(user) = users::lock_enabled(tx, mail.user_id.unwrap_or_default()).await? else {
            return Ok(None);
        };
        // The request may have been cancelled while this waited for the lock.
        if !tx.exists(sql!("SELECT 1 FROM mail_queue WHERE id = $1", mail.id)).await? {
            return Ok(None);
        }
        let email = mail.to();

        let grant = Grant {
            user_id: user.id,
            context: &context(&user),
            sent_to: email.as_str(),
            subject_id: None,
            lifetime: self.config.email_change_lifetime,
        };
        let link = self.mint_link(tx, paths::CONFIRM_EMAIL, &grant).await?;
        // The link is recorded even if it is never sent, or the asker's data would show which.
        let letter = if self.is_taken(tx, &email, user.id).await? {
            // A notice to whoever has the address, whose language a stranger does not choose.
            let language = self.language_at(tx, email.key()).await?;
            language.speak(|| wording::address_in_use(&self.config, email))
        } else {
            wording::confirm_email(&self.config, email, link.url)
        };
        Ok(Some(letter.granting([link.token])))
    }

    /// The address to which this link would move the caller's account.
    pub async fn preview_email_change(&self, scope: &Scope, token: &str) -> Result<String> {
        offered(self.config.mode.has_mail())?;
        let link: Option<(String,)> = self
            .db
            .optional(sql!(
                "SELECT sent_to FROM users_tokens
                 WHERE token = $1 AND user_id = $2 AND context = $3 AND expires_at > $4",
                Digest::of_link(token)?,
                scope.in_a_browser()?.user.id,
                context(&scope.user),
                self.now(),
            ))
            .await?;
        link.map(|(email,)| email).ok_or(Error::InvalidLink)
    }

    pub async fn confirm_email_change(
        &self,
        scope: &Scope,
        token: &str,
        client: &Client,
    ) -> Result<()> {
        let email = self.address(&self.preview_email_change(scope, token).await?).await?;
        let (mut tx, user) = self.begin_moving(scope, &email).await?;
        self.allow_move(&user, &email).map_err(|refusal| Error::refused(refusal.to_string()))?;
        if !mailed_tokens::spend(&mut tx, &Digest::of_link(token)?).await? {
            return Err(Error::InvalidLink);
        }
        match self.move_account(&mut tx, &user, &email, client).await {
            // Whoever holds the link reads that mailbox, and may know.
            Err(Error::Invalid(_)) => {
                return Err(Error::refused(t!(
                    "That email has already been taken by another account."
                )));
            }
            moved => moved?,
        }
        self.offer_undo(&mut tx, &user, &email).await?;
        tx.commit().await
    }

    /// Locks both addresses, the caller, and any unconfirmed registration that is to give way.
    async fn begin_moving(&self, scope: &Scope, to: &EmailAddress) -> Result<(Tx, User)> {
        let mut tx = self.db.begin().await?;
        tx.lock(to.key().min(&scope.user.email_key)).await?;
        tx.lock(to.key().max(&scope.user.email_key)).await?;
        let holder = users::by_key(&mut tx, to.key()).await?;
        let giving_way = holder.filter(|holder| !holder.has_claim()).map(|holder| holder.id);
        let user = scope.lock(&mut tx, giving_way.as_slice()).await?;
        self.guard_factors(&mut tx, &user, scope).await?;
        Ok((tx, user))
    }

    async fn move_account(
        &self,
        tx: &mut Tx,
        user: &User,
        to: &EmailAddress,
        client: &Client,
    ) -> Result<()> {
        revoke::lock_queued_mail(tx, user, to.key()).await?;
        users::remove_unclaimed(tx, to.key()).await?;
        if self.is_taken(tx, to, user.id).await? {
            return Err(taken());
        }
        self.revoke(tx, user, Revoke::HalfWayIn).await?;
        let moved = self.set_address(tx, user, to, self.config.mode.has_mail()).await?;
        // What others asked for under the new address brought no link, and must not hold one up.
        self.revoke(tx, &moved, Revoke::LinksAndCodes { spared_request: None }).await?;
        self.record(tx, user, Event::EmailChanged, Some(to.as_str()), Some(client)).await
    }

    /// Returns the user as they now are. An address that is not `proven` leaves the account
    /// established but unconfirmed.
    pub(crate) async fn set_address(
        &self,
        tx: &mut Tx,
        user: &User,
        email: &EmailAddress,
        proven: bool,
    ) -> Result<User> {
        let now = self.now();
        let moved: User = tx.one(sql!(
            "UPDATE users SET email = $2, email_key = $3, confirmed_at = $4, established = $5, updated_at = $6
             WHERE id = $1 RETURNING *",
            user.id, email.as_str(), email.key(), proven.then(|| user.confirmed_at.unwrap_or(now)),
            user.established || !proven, now,
        ))
        .await?;
        if proven && user.confirmed_at.is_none() {
            self.announce_confirmation(tx, &moved).await?;
        }
        Ok(moved)
    }

    /// Whether another account has the address, or may yet return to it.
    async fn is_taken(&self, tx: &mut Tx, email: &EmailAddress, user_id: i64) -> Result<bool> {
        let other: Option<User> = tx
            .optional(sql!(
                "SELECT * FROM users WHERE email_key = $1 AND id <> $2",
                email.key(),
                user_id
            ))
            .await?;
        let has_owner = other.is_some_and(|other| other.has_claim());
        Ok(has_owner || self.held_until(tx, email, Some(user_id)).await?.is_some())
    }
}
