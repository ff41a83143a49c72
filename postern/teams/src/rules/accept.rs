//! Accepting and declining an invitation.
//!
//! One is deleted in the same transaction as whatever takes away its inviter's right to grant it, so an
//! invitation that is still there is good.

use accounts::db::{Param, Query, Read};
use accounts::logins::by_link::Link;
use accounts::logins::enter::Entry;
use accounts::token::Digest;
use accounts::{Accounts, Client, EmailAddress, Scope, Token, User, sql};

use super::activity::{Event, Subject};
use super::{Change, Error, Result, Team};
use crate::settings::is_on;
use crate::{TEAM_INVITATIONS_REGISTER, TeamRole};

/// No page lists more.
const MAX_LISTED: usize = 100;

#[derive(sqlx::FromRow)]
pub struct Invitation {
    #[sqlx(flatten)]
    pub team: Team,
    pub email: String,
    invited_key: String,
    pub role: TeamRole,
    /// Their address.
    pub inviter: String,
    token: Digest,
    pub is_mailed: bool,
}

impl Invitation {
    pub fn is_for(&self, user: &User) -> bool {
        user.address().key() == self.invited_key
    }
}

async fn find(
    accounts: &Accounts,
    column: &str,
    value: &dyn Param,
) -> accounts::Result<Vec<Invitation>> {
    let statement = format!(
        "SELECT t.id, t.slug, t.name, i.email, i.invited_key, i.role, u.email AS inviter, i.token, i.is_mailed
         FROM postern_team_invitations i JOIN postern_teams t ON t.id = i.team_id JOIN users u ON u.id = i.inviter_id
         WHERE i.{column} = $1 AND i.expires_at > $2 ORDER BY i.expires_at DESC LIMIT {MAX_LISTED}"
    );
    accounts.db.all(Query::assembled(statement, &[value, &accounts.now()])).await
}

/// Without using it up: mail scanners do this too.
pub async fn by_link(accounts: &Accounts, token: &Token) -> accounts::Result<Option<Invitation>> {
    Ok(find(accounts, "token", &token.digest()).await?.pop())
}

/// Those that the user can accept without the link, because they have proven the address by mail.
pub async fn waiting_for(accounts: &Accounts, user: &User) -> accounts::Result<Vec<Invitation>> {
    if user.confirmed_at.is_none() || !accounts.config.mode.has_mail() {
        return Ok(Vec::new());
    }
    find(accounts, "invited_key", &user.address().key()).await
}

/// The team that the user has joined by this link, if they are still in it.
pub async fn joined_by(
    accounts: &Accounts,
    user: &User,
    token: &Token,
) -> accounts::Result<Option<Team>> {
    (accounts.db)
        .optional(sql!(
            "SELECT t.* FROM postern_teams t JOIN postern_team_members m ON m.team_id = t.id
             WHERE m.member_id = $1 AND m.token = $2",
            user.id,
            token.digest(),
        ))
        .await
}

/// By an account that has the invited address. [`Error::NoTeam`] means that the invitation has gone.
pub async fn accept(accounts: &Accounts, scope: &Scope, invitation: &Invitation) -> Result<Team> {
    let (tx, user) = accounts.begin_as(scope).await?;
    let mut change = Change::on(accounts, tx, invitation.team.id, Some(user.clone())).await?;
    change.admit(&user, invitation).await?;
    change.commit().await
}

/// Makes an account for the invited address, puts it into the team, and logs it in. `None` means that the
/// address has an account, which has to log in first.
pub async fn register(
    accounts: &Accounts,
    invitation: &Invitation,
    token: &Token,
    client: &Client,
) -> Result<Option<Entry>> {
    let link = Link {
        token,
        email: &accounts.address(&invitation.email).await?,
        was_mailed: invitation.is_mailed,
        is_an_invitation: is_on(accounts, &TEAM_INVITATIONS_REGISTER),
    };
    let mut tx = accounts.db.begin().await?;
    let Some(user) = accounts.register_by_link(&mut tx, link).await? else { return Ok(None) };
    let mut change = Change::on(accounts, tx, invitation.team.id, Some(user.clone())).await?;
    change.admit(&user, invitation).await?;
    Ok(Some(accounts.enter_by_link(change.tx, &user, link, client).await?))
}

pub async fn decline(accounts: &Accounts, invitation: &Invitation) -> Result<()> {
    let email = EmailAddress::parse(&invitation.email)?;
    let mut change =
        Change::on(accounts, accounts.db.begin().await?, invitation.team.id, None).await?;
    change.spend(invitation).await?;
    change
        .record_about(Event::Declined, Subject { invited: Some(&email), member_id: None }, None)
        .await?;
    change.commit().await.map(drop)
}

impl Change<'_> {
    /// Deletes the invitation by its token. This fails if it has expired, been used, or been replaced by a newer one
    /// since it was read.
    async fn spend(&mut self, invitation: &Invitation) -> Result<()> {
        let (token, now) = (&invitation.token, self.accounts.now());
        let spent = self
            .tx
            .execute(sql!(
                "DELETE FROM postern_team_invitations WHERE token = $1 AND expires_at > $2",
                token,
                now
            ))
            .await?;
        if spent == 1 { Ok(()) } else { Err(Error::NoTeam) }
    }

    /// `user` is as they are under their lock. A member keeps the role that they have.
    async fn admit(&mut self, user: &User, invitation: &Invitation) -> Result<()> {
        if !invitation.is_for(user) {
            return Err(Error::Forbidden);
        }
        self.spend(invitation).await?;
        if self.role_of(user.id).await?.is_none() {
            self.add_member(user, invitation.role, Some(invitation.token.clone())).await?;
            self.record(Event::Joined, Some(user.id), Some(invitation.role.as_str())).await?;
        }
        Ok(())
    }
}
