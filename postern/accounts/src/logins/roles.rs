//! The one place where an account gains or loses a role.

use super::revoke;
use crate::base::event::Event;
use crate::db::Tx;
use crate::users::Roles;
use crate::{Accounts, Client, Result, User, sql};

impl Accounts {
    /// Returns whether that changed anything.
    pub(crate) async fn set_role(
        &self,
        tx: &mut Tx,
        user: &User,
        role: &str,
        is_held: bool,
        client: Option<&Client>,
    ) -> Result<bool> {
        let roles = user.roles.with(role, is_held);
        if roles == user.roles {
            return Ok(false);
        }
        tx.execute(sql!(
            "UPDATE users SET role_names = $2, updated_at = $3 WHERE id = $1",
            user.id,
            roles,
            self.now()
        ))
        .await?;
        if !roles.contains(Roles::ADMIN) {
            revoke::invitations(tx, user).await?;
        }
        let event = if is_held { Event::RoleGranted } else { Event::RoleRevoked };
        self.record(tx, user, event, Some(role), client).await.map(|()| true)
    }
}
