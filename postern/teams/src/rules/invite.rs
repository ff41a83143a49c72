//! Making, repeating and revoking invitations. Nothing here looks at whether the address has an account.

use std::time::Duration;

use accounts::clock::DAY;
use accounts::db::{Read, Tx};
use accounts::limits::Limit;
use accounts::token::Digest;
use accounts::users::ids::new_user_id as random_id;
use accounts::{Accounts, EmailAddress, Scope, Token, sql};
use languages::t;

use super::activity::{self, Event, Subject};
use super::{Change, Error, Result, hooks, mail, refused};
use crate::TeamRole;

pub const INVITATION_PATH: &str = "/teams/invitation";

const LIFETIME: Duration = DAY.saturating_mul(7);

// Hourly limits. The first two are well below `PER_RECIPIENT`, so that no single inviter or team can use up a
// recipient's allowance and block invitations from others.
const PER_INVITER_AND_RECIPIENT: Limit = Limit::new("team-invitations-pair", 5, 60);
const PER_TEAM_AND_RECIPIENT: Limit = Limit::new("team-invitations-repeat", 5, 60);
const PER_INVITER: Limit = Limit::new("team-invitations-inviter", 100, 60);
const PER_TEAM: Limit = Limit::new("team-invitations-team", 200, 60);
const PER_RECIPIENT: Limit = Limit::new("team-invitations-recipient", 15, 60);

pub enum Invited {
    Mailed(EmailAddress),
    /// The site sends no mail, so the inviter hands this link over.
    ByHand(String),
}

/// Replaces any invitation that the address has to this team. `press` names the form that was sent, so that a
/// second press sends no second mail.
pub async fn invite(
    accounts: &Accounts,
    scope: &Scope,
    team_id: i64,
    (email, role): (&str, TeamRole),
    press: &str,
) -> Result<Invited> {
    let email = accounts.address(email).await?;
    count(accounts, scope, team_id, &email).await?;
    Change::by(accounts, scope, team_id, &[]).await?.issue(email, role, Event::Invited, press).await
}

/// With a new link, and with the caller as its inviter.
pub async fn send_again(
    accounts: &Accounts,
    scope: &Scope,
    team_id: i64,
    id: i64,
    press: &str,
) -> Result<Invited> {
    let (email, _) = waiting(accounts, &accounts.db, team_id, id).await?;
    count(accounts, scope, team_id, &email).await?;
    let mut change = Change::by(accounts, scope, team_id, &[]).await?;
    let (email, role) = waiting(accounts, &mut change.tx, team_id, id).await?;
    change.issue(email, role, Event::InvitedAgain, press).await
}

/// Ends the invitations that their inviter could not make with the role `kept`. `tx` holds the team's lock.
pub async fn end_those_of(
    accounts: &Accounts,
    tx: &mut Tx,
    team_id: i64,
    inviter_id: i64,
    kept: Option<TeamRole>,
) -> accounts::Result<()> {
    for role in TeamRole::ALL.into_iter().filter(|&role| !kept.is_some_and(|own| own.manages(role)))
    {
        let ended: Vec<(String,)> = tx
            .all(sql!(
                "DELETE FROM postern_team_invitations
                 WHERE team_id = $1 AND inviter_id = $2 AND role = $3 AND expires_at > $4 RETURNING email",
                team_id,
                inviter_id,
                role,
                accounts.now(),
            ))
            .await?;
        for (email,) in ended {
            let subject = Subject { invited: Some(&EmailAddress::parse(&email)?), member_id: None };
            activity::insert((accounts, tx), team_id, None, (Event::Lapsed, subject, None)).await?;
        }
    }
    Ok(())
}

async fn count(
    accounts: &Accounts,
    scope: &Scope,
    team_id: i64,
    email: &EmailAddress,
) -> Result<()> {
    let (inviter, key) = (scope.user.id, email.key());
    for (limit, subject) in [
        (PER_INVITER_AND_RECIPIENT, format!("{inviter} {key}")),
        (PER_TEAM_AND_RECIPIENT, format!("{team_id} {key}")),
        (PER_INVITER, inviter.to_string()),
        (PER_TEAM, team_id.to_string()),
        (PER_RECIPIENT, key.to_owned()),
    ] {
        accounts.count(limit, &subject).await?;
    }
    Ok(())
}

async fn waiting(
    accounts: &Accounts,
    from: impl Read,
    team_id: i64,
    id: i64,
) -> Result<(EmailAddress, TeamRole)> {
    let row: Option<(String, TeamRole)> = from
        .optional(sql!(
            "SELECT email, role FROM postern_team_invitations WHERE id = $1 AND team_id = $2 AND expires_at > $3",
            id,
            team_id,
            accounts.now(),
        ))
        .await?;
    let (email, role) = row.ok_or_else(|| refused(t!("That invitation is no longer waiting.")))?;
    Ok((EmailAddress::parse(&email)?, role))
}

impl Change<'_> {
    async fn issue(
        mut self,
        email: EmailAddress,
        role: TeamRole,
        event: Event,
        press: &str,
    ) -> Result<Invited> {
        let (accounts, team_id, now) = (self.accounts, self.team.id, self.accounts.now());
        let earlier: Option<(TeamRole, Digest)> = (self.tx)
            .optional(sql!(
                "SELECT role, token FROM postern_team_invitations WHERE team_id = $1 AND invited_key = $2 AND expires_at > $3",
                team_id,
                email.key(),
                now,
            ))
            .await?;
        self.allow(earlier.as_ref().map(|(role, _)| *role), Some(role))?;
        let inviter = self.actor.clone().ok_or(Error::Forbidden)?;
        self.require_room_for(&email, earlier.is_some()).await?;

        let seed = format!("{team_id} {} {role:?} {} {press}", inviter.id, email.key());
        let token = match press {
            "" => Token::random(),
            _ => accounts.config.keys.derive("team-invitation", &seed),
        };
        let link = accounts.config.url(&format!("{INVITATION_PATH}/{}", token.reveal()));
        let is_mailed = accounts.config.mode.has_mail();
        let invited =
            if is_mailed { Invited::Mailed(email.clone()) } else { Invited::ByHand(link.clone()) };
        if earlier.is_some_and(|(_, own)| own == token.digest()) {
            return Ok(invited);
        }
        (self.tx)
            .execute(sql!(
                "INSERT INTO postern_team_invitations
                     (id, team_id, email, invited_key, role, inviter_id, token, is_mailed, expires_at)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
                 ON CONFLICT (invited_key, team_id) DO UPDATE
                 SET email = $3, role = $5, inviter_id = $6, token = $7, is_mailed = $8, expires_at = $9",
                random_id(),
                team_id,
                email.as_str(),
                email.key(),
                role,
                inviter.id,
                token.digest(),
                is_mailed,
                now + LIFETIME,
            ))
            .await?;
        self.record_about(
            event,
            Subject { invited: Some(&email), member_id: None },
            Some(role.as_str()),
        )
        .await?;
        let letter = mail::invitation(email, &self.team.name, &inviter, role, link);
        accounts.send_mail(&mut self.tx, letter).await?;
        self.commit().await.map(|_| invited)
    }

    /// An address that is invited already `has_a_seat`.
    async fn require_room_for(&mut self, email: &EmailAddress, has_a_seat: bool) -> Result<()> {
        let (is_a_member, taken): (bool, i64) = (self.tx)
            .one(sql!(
                "SELECT EXISTS (SELECT 1 FROM postern_team_members m JOIN users u ON u.id = m.member_id
                                WHERE m.team_id = $1 AND u.email_key = $2),
                        (SELECT count(*) FROM postern_team_members WHERE team_id = $1)
                            + (SELECT count(*) FROM postern_team_invitations WHERE team_id = $1 AND expires_at > $3)",
                self.team.id,
                email.key(),
                self.accounts.now(),
            ))
            .await?;
        let fault = if is_a_member {
            t!("That person is in the team already.")
        } else if !has_a_seat
            && taken >= hooks::seats(self.accounts, &mut self.tx, &self.team).await?.into()
        {
            t!("The team has no free seat. Remove a member or revoke an invitation first.")
        } else {
            return Ok(());
        };
        Err(accounts::Error::field("email", fault).into())
    }

    pub async fn revoke(mut self, id: i64) -> Result<()> {
        self.require(TeamRole::Admin)?;
        let (email, role) = waiting(self.accounts, &mut self.tx, self.team.id, id).await?;
        self.allow(Some(role), None)?;
        self.tx.execute(sql!("DELETE FROM postern_team_invitations WHERE id = $1", id)).await?;
        self.record_about(Event::Revoked, Subject { invited: Some(&email), member_id: None }, None)
            .await?;
        self.commit().await.map(drop)
    }
}
