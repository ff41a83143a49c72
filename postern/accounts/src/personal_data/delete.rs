//! Deleting an account, by its owner or by the operator.

use languages::t;

use crate::base::action::Action;
use crate::db::{Query, Tx};
use crate::logins::revoke;
use crate::{Accounts, EmailAddress, Error, Result, Scope, User, sql, users};

impl Accounts {
    /// Deletes the caller's account, if `typed_email` is its address.
    pub async fn delete_account(&self, scope: &Scope, typed_email: &str) -> Result<()> {
        let typed = self.address(typed_email).await?;
        // The deletion takes the account out of the record, whose rows name other accounts too.
        let mut tx = self.begin_on_record().await?;
        let user = scope.lock(&mut tx, &[]).await?;
        self.guard_factors(&mut tx, &user, scope).await?;
        if typed.key() != user.email_key {
            return Err(Error::field("email", t!("Email does not match this account's address.")));
        }
        // Otherwise a thief could change the address and then destroy the way back.
        if users::undoable_until(&mut tx, &user, self.now()).await?.is_some() {
            return Err(Error::Refused(
                t!("Your email was changed recently, and the previous address can undo that. \
                 The account can't be deleted until that is no longer possible.")
                .to_owned(),
            ));
        }
        // Lock the invitations before the features take their own locks. Registration locks in the same order, so the
        // two cannot deadlock.
        revoke::invitations(&mut tx, &user).await?;
        for feature in self.features() {
            feature.account_leaving(self, &mut tx, &user).await?;
        }
        erase(self, &mut tx, &user).await?;
        tx.commit().await
    }

    pub async fn delete_user(&self, email: &EmailAddress) -> Result<()> {
        let (mut tx, user) = self.begin_action(Action::Delete, email, None).await?;
        erase(self, &mut tx, &user).await?;
        tx.commit().await
    }
}

async fn erase(accounts: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
    // These two can name an address without naming the account. The rest follows by cascade.
    tx.execute(sql!(
        "DELETE FROM login_requests
         WHERE email_key IN (SELECT $1 UNION SELECT old_email_key FROM email_changes WHERE user_id = $2)",
        user.email_key, user.id,
    )).await?;
    let queued =
        tx.in_order_of_id("mail_queue", "(email_key = $1 AND user_id IS NULL) OR user_id = $2");
    let statement = format!("DELETE FROM mail_queue WHERE {queued}");
    tx.execute(Query::assembled(statement, &[&user.email_key, &user.id])).await?;
    // After the queue is cleared, so that a last mail still goes out.
    for feature in accounts.features() {
        feature.account_deleted(accounts, tx, user).await?;
    }
    match tx.execute(sql!("DELETE FROM users WHERE id = $1", user.id)).await {
        Err(error) if error.is_still_referred_to() => Err(Error::Internal(format!(
            "the account cannot be deleted while a row of the application's refers to it. Delete \
             such rows in the `account_deleted` hook, or give their key ON DELETE CASCADE ({error})"
        ))),
        deleted => deleted.map(drop),
    }
}
