//! One factor never becomes an administrator.
//!
//! A strong factor is a passkey or an authenticator app. Once an administrator has one, changing any
//! way into the account needs a log-in with two factors, and losing the last one suspends the role.
//! Both are decided under the account's lock, so it does not matter when a request began.

use languages::t;

use crate::db::{Read, Tx};
use crate::users::Roles;
use crate::{Accounts, Client, Error, Result, Scope, Time, User, sql};

impl Accounts {
    /// Like [`Self::begin_as`], for a change to the account's factors, recovery codes or address.
    pub(crate) async fn begin_changing_factors(&self, scope: &Scope) -> Result<(Tx, User)> {
        let (mut tx, user) = self.begin_as(scope).await?;
        self.guard_factors(&mut tx, &user, scope).await?;
        Ok((tx, user))
    }

    /// Refuses such a change to `user`, whose row `tx` has locked, unless the caller may make it.
    pub(crate) async fn guard_factors(
        &self,
        tx: &mut Tx,
        user: &User,
        scope: &Scope,
    ) -> Result<()> {
        if scope.is_administrator_by_one_factor(tx, user).await? {
            self.guard_against_one_factor(tx, user).await?;
        }
        Ok(())
    }

    /// Likewise, for a log-in that is only now being made.
    pub async fn guard_factors_at_log_in(&self, tx: &mut Tx, user: &User) -> Result<()> {
        if user.roles.contains(Roles::ADMIN) && !self.needs_second_step(tx, user).await? {
            self.guard_against_one_factor(tx, user).await?;
        }
        Ok(())
    }

    async fn guard_against_one_factor(&self, tx: &mut Tx, user: &User) -> Result<()> {
        if self.needs_second_step(tx, user).await? {
            return Err(Error::refused(t!(
                "As an administrator, log in again with your authenticator app or a passkey to change this."
            )));
        }
        if self.has_a_strong_way_in(tx, user).await? {
            return Err(Error::refused(t!(
                "As an administrator, log in with your passkey to change this."
            )));
        }
        // One that the site can no longer take, as after a move to an IP address, has been lost.
        let has_lost_one = tx
            .exists(sql!(
                "SELECT 1 FROM passkeys WHERE user_id = $1 UNION ALL
                 SELECT 1 FROM authenticators WHERE user_id = $1 AND activated_at IS NOT NULL",
                user.id
            ))
            .await?;
        if has_lost_one { self.suspend_administrator(tx, user, None).await } else { Ok(()) }
    }

    /// To be called after a strong factor of `user` has been removed, by `caller` if by its owner.
    pub(crate) async fn strong_factor_removed(
        &self,
        tx: &mut Tx,
        user: &User,
        caller: Option<&Scope>,
        client: Option<&Client>,
    ) -> Result<()> {
        let stays_administrator = user.roles.contains(Roles::ADMIN)
            && (self.has_a_strong_way_in(tx, user).await?
                || self.needs_second_step(tx, user).await?);
        // The factor may have been a thief's, whose log-in must not be ready for a later grant.
        let spared = caller.filter(|_| stays_administrator).map_or(0, |scope| scope.login.id);
        tx.execute(sql!(
            "UPDATE users_tokens SET has_two_factors = FALSE
             WHERE user_id = $1 AND has_two_factors AND id <> $2",
            user.id,
            spared
        ))
        .await?;
        if stays_administrator {
            Ok(())
        } else {
            self.suspend_administrator(tx, user, client).await
        }
    }

    /// Whether the account, which was `before` until a factor was removed, has lost the role with it.
    pub async fn has_been_suspended(&self, before: &User) -> Result<bool> {
        Ok(before.roles.contains(Roles::ADMIN)
            && !self.user(before.id).await?.roles.contains(Roles::ADMIN))
    }

    pub(super) async fn needs_second_step(&self, tx: &mut Tx, user: &User) -> Result<bool> {
        for feature in self.features() {
            if feature.needs_second_step(tx, user).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One that stands for both factors, as a passkey does.
    async fn has_a_strong_way_in(&self, tx: &mut Tx, user: &User) -> Result<bool> {
        for feature in self.features() {
            if feature.has_a_strong_way_in(self, tx, user, Time(i64::MAX)).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn suspend_administrator(
        &self,
        tx: &mut Tx,
        user: &User,
        client: Option<&Client>,
    ) -> Result<()> {
        if self.set_role(tx, user, Roles::ADMIN, false, client).await? {
            tracing::warn!(
                user_id = user.id,
                "suspending an administrator who has no strong factor left"
            );
        }
        Ok(())
    }
}
