//! Single-use codes that stand in for a lost authenticator app.

use languages::t;

use super::authenticator;
use crate::base::event::Event;
use crate::base::token::{Digest, normalise_code, random_code};
use crate::db::{Read, Tx};
use crate::{Accounts, Client, Error, Result, Scope, User, sql};

const COUNT: usize = 10;
/// Without the look-alikes 0, 1, I, L and O. Twenty-four of these make 118 bits: enough to store
/// as a plain digest, which outlives a change of `SECRET_KEY`.
const ALPHABET: &[u8] = b"23456789ABCDEFGHJKMNPQRSTUVWXYZ";
const LENGTH: usize = 24;

fn digest(code: &str) -> Digest {
    Digest::of(normalise_code(code).as_bytes())
}

pub(crate) async fn spend(tx: &mut Tx, user_id: i64, code: &str) -> Result<bool> {
    Ok(tx
        .execute(sql!(
            "DELETE FROM recovery_codes WHERE user_id = $1 AND code = $2",
            user_id,
            digest(code)
        ))
        .await?
        == 1)
}

impl Accounts {
    pub async fn recovery_codes_left(&self, user: &User) -> Result<i64> {
        let (left,) = self
            .db
            .one(sql!("SELECT count(*) FROM recovery_codes WHERE user_id = $1", user.id))
            .await?;
        Ok(left)
    }

    /// Whether the latest codes have yet to appear on a page.
    pub async fn has_unseen_recovery_codes(&self, user: &User) -> Result<bool> {
        self.db
            .exists(sql!(
                "SELECT 1 FROM authenticators WHERE user_id = $1 AND codes_unseen",
                user.id
            ))
            .await
    }

    /// Notes that a page is showing `codes`. Returns `false` if others have replaced them.
    pub async fn show_recovery_codes(&self, user: &User, codes: &[String]) -> Result<bool> {
        let Some(code) = codes.first() else { return Ok(false) };
        let shown = self
            .db
            .execute(sql!(
                "UPDATE authenticators SET codes_unseen = FALSE WHERE user_id = $1
                     AND EXISTS (SELECT 1 FROM recovery_codes WHERE user_id = $1 AND code = $2)",
                user.id,
                digest(code),
            ))
            .await?;
        Ok(shown == 1)
    }

    pub async fn replace_recovery_codes(
        &self,
        scope: &Scope,
        client: &Client,
    ) -> Result<Vec<String>> {
        let (mut tx, user) = self.begin_changing_factors(scope).await?;
        if !authenticator::is_on(&mut tx, user.id).await? {
            return Err(Error::refused(t!("Recovery codes need the authenticator app to be on.")));
        }
        let codes = self.issue_recovery_codes(&mut tx, &user).await?;
        self.record(&mut tx, &user, Event::RecoveryCodesReplaced, None, Some(client)).await?;
        tx.commit().await?;
        Ok(codes)
    }

    pub(crate) async fn issue_recovery_codes(
        &self,
        tx: &mut Tx,
        user: &User,
    ) -> Result<Vec<String>> {
        tx.execute(sql!("DELETE FROM recovery_codes WHERE user_id = $1", user.id)).await?;
        tx.execute(sql!(
            "UPDATE authenticators SET codes_unseen = TRUE WHERE user_id = $1",
            user.id
        ))
        .await?;
        let codes: Vec<String> = (0..COUNT).map(|_| random_code(ALPHABET, LENGTH, 6)).collect();
        for code in &codes {
            tx.execute(sql!(
                "INSERT INTO recovery_codes (user_id, code, inserted_at) VALUES ($1, $2, $3)",
                user.id,
                digest(code),
                self.now()
            ))
            .await?;
        }
        Ok(codes)
    }
}
