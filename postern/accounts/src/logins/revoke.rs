//! The one way to take access away. Undo links are beyond its reach, whatever a thief does next.

use crate::base::token::Digest;
use crate::db::{Query, Read, Tx};
use crate::limits::Limit;
use crate::{Accounts, Client, Result, Scope, Time, User, sql};

/// Of an account's log-ins, and of the browsers that it knows. The longest unused give way.
const MAX_LOGINS: i64 = 100;
/// Each known browser has guesses of its own, so a thief must not keep a stock of them.
const BROWSERS_KEPT: i64 = 5;

/// Each takes away all that the one before it does.
#[derive(Clone, Copy)]
pub(crate) enum Revoke {
    /// Log-in links and codes, sent or still queued.
    LinksAndCodes { spared_request: Option<i64> },
    /// Also pending second steps and changes of address.
    HalfWayIn,
    /// Also every API token and grant, and every log-in but `keep`.
    OtherLogins { keep: i64 },
    /// Also that one, and the invitations that the account has made.
    Everything,
}

/// Cancels a change of address that has been asked for, whether or not its mail has gone out.
pub(crate) async fn email_change(tx: &mut Tx, user: &User) -> Result<()> {
    tx.execute(sql!(
        "DELETE FROM users_tokens WHERE user_id = $1 AND context LIKE 'change:%'",
        user.id
    ))
    .await?;
    tx.execute(sql!(
        "DELETE FROM mail_queue WHERE user_id = $1 AND intent = 'confirm-email'",
        user.id
    ))
    .await?;
    Ok(())
}

/// Comes first in a move, which revokes under both addresses. The mail worker takes its rows in order
/// of id, and two statements would not.
pub(crate) async fn lock_queued_mail(tx: &mut Tx, user: &User, other_key: &str) -> Result<()> {
    tx.all::<(i64,)>(
        sql!(
            "SELECT id FROM mail_queue WHERE user_id = $1 OR email_key IN ($2, $3) ORDER BY id",
            user.id,
            user.email_key,
            other_key,
        )
        .for_update(),
    )
    .await
    .map(drop)
}

/// Cancels those that the account has made as an administrator.
pub(crate) async fn invitations(tx: &mut Tx, user: &User) -> Result<()> {
    tx.execute(sql!(
        "DELETE FROM account_invitations
         WHERE admin_action_id IN (SELECT id FROM admin_actions WHERE acting_admin_id = $1)",
        user.id
    ))
    .await?;
    Ok(())
}

/// Ends the account's log-ins, and leaves its links and codes.
pub(crate) async fn logins(tx: &mut Tx, user: &User) -> Result<()> {
    tx.execute(sql!(
        "DELETE FROM users_tokens WHERE user_id = $1 AND context = 'session'",
        user.id
    ))
    .await?;
    Ok(())
}

/// Ends one log-in other than `keep`, and all that its browser had. Returns whether there was one.
pub(crate) async fn device(tx: &mut Tx, user: &User, id: i64, keep: i64) -> Result<bool> {
    let ended: Option<(Option<Digest>,)> = tx
        .optional(sql!(
            "DELETE FROM users_tokens WHERE id = $1 AND user_id = $2 AND context = 'session' AND id <> $3
             RETURNING browser",
            id, user.id, keep,
        ))
        .await?;
    let Some((browser,)) = ended else { return Ok(false) };
    tx.execute(sql!(
        "DELETE FROM users_tokens WHERE user_id = $1 AND browser = $2 AND context = 'two-step'",
        user.id,
        browser
    ))
    .await?;
    tx.execute(sql!(
        "DELETE FROM known_browsers WHERE user_id = $1 AND browser = $2",
        user.id,
        browser
    ))
    .await?;
    Ok(true)
}

pub(crate) async fn surplus_logins(tx: &mut Tx, user: &User) -> Result<()> {
    // One that is locked is being ended by its browser's log-in to another account.
    let surplus = tx.skipping_locked(
        "SELECT id FROM users_tokens WHERE user_id = $1 AND context = 'session' AND id NOT IN
             (SELECT id FROM users_tokens WHERE user_id = $1 AND context = 'session'
              ORDER BY last_used_at DESC, id DESC LIMIT $2 + 0)",
    );
    let statement = format!("DELETE FROM users_tokens WHERE id IN ({surplus})");
    tx.execute(Query::assembled(statement, &[&user.id, &MAX_LOGINS])).await?;
    known_browsers_beyond(tx, user, MAX_LOGINS).await
}

/// Keeps the browsers that are logged in, and after them the latest.
async fn known_browsers_beyond(tx: &mut Tx, user: &User, kept: i64) -> Result<()> {
    tx.execute(sql!(
        "DELETE FROM known_browsers WHERE user_id = $1 AND browser NOT IN
             (SELECT k.browser FROM known_browsers k WHERE k.user_id = $1
              ORDER BY EXISTS (SELECT 1 FROM users_tokens t WHERE t.browser = k.browser
                                   AND t.user_id = $1 AND t.context = 'session') DESC,
                       k.expires_at DESC
              LIMIT $2 + 0)",
        user.id,
        kept,
    ))
    .await?;
    Ok(())
}

impl Accounts {
    pub(crate) async fn revoke(&self, tx: &mut Tx, user: &User, revoke: Revoke) -> Result<()> {
        let (spared_request, half_way_in, logins, keep) = match revoke {
            Revoke::LinksAndCodes { spared_request } => (spared_request, false, false, None),
            Revoke::HalfWayIn => (None, true, false, None),
            Revoke::OtherLogins { keep } => (None, true, true, Some(keep)),
            Revoke::Everything => (None, true, true, None),
        };
        // No row has the id 0.
        let (spared_request, keep) = (spared_request.unwrap_or(0), keep.unwrap_or(0));
        tx.execute(sql!(
            "DELETE FROM users_tokens WHERE user_id = $1 AND (
                 context = 'login'
                 OR (context = 'code' AND subject_id <> $2)
                 OR ($3 AND (context = 'two-step' OR context LIKE 'change:%'))
                 OR ($4 AND context IN ('session', 'api', 'grant', 'access') AND id <> $5))",
            user.id,
            spared_request,
            half_way_in,
            logins,
            keep,
        ))
        .await?;
        // The rows stay, or a stranger who had asked would see that the address has an account. They
        // no longer count as live against its limit.
        tx.execute(sql!(
            "UPDATE login_requests SET
                 expires_at = CASE WHEN expires_at < $3 THEN expires_at ELSE $3 END,
                 hashed_password = CASE WHEN id = $2 THEN hashed_password END
             WHERE email_key = $1",
            user.email_key,
            spared_request,
            self.now(),
        ))
        .await?;
        let queued = tx.in_order_of_id(
            "mail_queue",
            "(email_key = $1 AND intent = 'log-in') OR ($3 AND user_id = $2 AND intent = 'confirm-email')",
        );
        let statement = format!("DELETE FROM mail_queue WHERE {queued}");
        tx.execute(Query::assembled(statement, &[&user.email_key, &user.id, &half_way_in])).await?;
        // While the browsers that have counts of their own are all still known.
        if matches!(revoke, Revoke::Everything) {
            self.forget_guesses(tx, user).await?;
        }
        if logins {
            for feature in self.features() {
                feature.logins_ended(tx, user).await?;
            }
            known_browsers_beyond(tx, user, BROWSERS_KEPT).await?;
        }
        if matches!(revoke, Revoke::Everything) {
            self.lift(tx, &[Limit::LOGIN_MAIL_PER_ADDRESS], std::slice::from_ref(&user.email_key))
                .await?;
            self.allow_changes_again(tx, user).await?;
            self.allow_notices_again(tx, user).await?;
            invitations(tx, user).await?;
        }
        Ok(())
    }

    /// Ends every log-in but the caller's, and lifts the limits that the others may have used up.
    pub(crate) async fn revoke_other_logins(
        &self,
        tx: &mut Tx,
        user: &User,
        scope: &Scope,
        client: &Client,
    ) -> Result<()> {
        // The caller may be the one who is guessing. So the limits are lifted only so often, and
        // never for someone who would become an administrator by guessing a code.
        let subject = format!("{} {}", user.id, client.network());
        if !scope.is_administrator_by_one_factor(tx, user).await?
            && self.hit(tx, Limit::CLEAN_STARTS_PER_ACCOUNT_AND_CLIENT, &subject).await?.is_none()
        {
            self.forget_guesses(tx, user).await?;
            self.allow_changes_again(tx, user).await?;
        }
        self.revoke(tx, user, Revoke::OtherLogins { keep: scope.login.id }).await
    }

    /// Removes every way in that may be held by a thief who has had the account `since` then.
    pub(crate) async fn revoke_factors(&self, tx: &mut Tx, user: &User, since: Time) -> Result<()> {
        tx.execute(sql!("DELETE FROM known_browsers WHERE user_id = $1", user.id)).await?;
        for feature in self.features() {
            feature.revoke_factors(tx, user, since).await?;
            feature.account_recovered(self, tx, user).await?;
        }
        Ok(())
    }

    /// Lifts the limits that a thief can use up from within the account.
    async fn allow_changes_again(&self, tx: &mut Tx, user: &User) -> Result<()> {
        let mut limits: Vec<Limit> = vec![Limit::SESSIONS_PER_ACCOUNT];
        for feature in self.features() {
            limits.extend(feature.change_limits());
        }
        self.lift(tx, &limits, &[user.id.to_string()]).await
    }
}
