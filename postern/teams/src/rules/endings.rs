//! What becomes of an account's teams when it is deleted or disabled, and what its download says of them.

use accounts::db::{Read, Tx};
use accounts::{Accounts, Bond, Ending, Error, Feature, Hooks, Result, User, sql};
use async_trait::async_trait;
use languages::t;
use serde_json::{Map, Value, json};

use super::activity::{self, Event, Subject};
use super::{Team, change, hooks, invite, lists};
use crate::settings::has_teams;

/// It also works while `TEAMS` is off, as a command may be run without that setting.
pub struct Teams;

/// One of an account's teams.
#[derive(sqlx::FromRow)]
struct Stake {
    #[sqlx(flatten)]
    team: Team,
    is_alone: bool,
    is_last_owner: bool,
}

async fn stakes(from: impl Read, user: &User) -> Result<Vec<Stake>> {
    from.all(sql!(
        "SELECT t.id, t.slug, t.name,
                NOT EXISTS (SELECT 1 FROM postern_team_members WHERE team_id = t.id AND member_id <> $1) AS is_alone,
                m.role = 'owner' AND NOT EXISTS (
                    SELECT 1 FROM postern_team_members o JOIN users u ON u.id = o.member_id
                    WHERE o.team_id = t.id AND o.role = 'owner' AND u.id <> $1 AND u.disabled_at IS NULL
                ) AS is_last_owner
         FROM postern_team_members m JOIN postern_teams t ON t.id = m.team_id WHERE m.member_id = $1 ORDER BY t.slug",
        user.id
    ))
    .await
}

/// The account is locked, so it joins no further team meanwhile.
async fn locked_stakes(tx: &mut Tx, user: &User) -> Result<Vec<Stake>> {
    let ids: Vec<(i64,)> = tx
        .all(sql!(
            "SELECT team_id FROM postern_team_members WHERE member_id = $1 ORDER BY team_id",
            user.id
        ))
        .await?;
    for (id,) in ids {
        change::lock(tx, id).await?;
    }
    stakes(tx, user).await
}

/// `None` if no team is such. The slug tells apart two of one name, and is what commands take.
fn named(stakes: &[Stake], is_such: impl Fn(&Stake) -> bool) -> Option<String> {
    let name = |Stake { team, .. }: &Stake| format!("{} ({})", team.name, team.slug);
    let names: Vec<String> = stakes.iter().filter(|stake| is_such(stake)).map(name).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

/// Why the account may not be deleted: it is the last owner of a team with other members. `None` while teams are off,
/// as the owner would have no page on which to hand the team over.
fn obstacle(accounts: &Accounts, stakes: &[Stake]) -> Option<String> {
    let teams =
        named(stakes, |stake| stake.is_last_owner && !stake.is_alone && has_teams(accounts))?;
    Some(t!(
        "You are the last owner of these teams, so first make someone else an owner, or delete them: {teams}",
        teams
    ))
}

async fn end_invitations(accounts: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
    for Stake { team, .. } in locked_stakes(tx, user).await? {
        invite::end_those_of(accounts, tx, team.id, user.id, None).await?;
    }
    Ok(())
}

#[async_trait]
impl Feature for Teams {
    async fn account_leaving(&self, accounts: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        obstacle(accounts, &locked_stakes(tx, user).await?)
            .map_or(Ok(()), |why| Err(Error::Refused(why)))
    }

    async fn account_deleted(&self, accounts: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        for Stake { team, is_alone, .. } in locked_stakes(tx, user).await? {
            if is_alone {
                hooks::erase(accounts, tx, &team).await?;
            } else {
                invite::end_those_of(accounts, tx, team.id, user.id, None).await?;
                let left = (Event::Left, Subject { member_id: Some(user.id), invited: None }, None);
                activity::insert((accounts, tx), team.id, Some(user.id), left).await?;
            }
        }
        Ok(())
    }

    async fn account_disabled(&self, accounts: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        end_invitations(accounts, tx, user).await
    }

    /// Ends the invitations that the account has sent, as whoever stole it may have invited an address of their own.
    async fn account_recovered(&self, accounts: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        end_invitations(accounts, tx, user).await
    }

    async fn consequences(
        &self,
        accounts: &Accounts,
        user: &User,
        ending: Ending,
    ) -> Result<Vec<String>> {
        let stakes = stakes(&accounts.db, user).await?;
        let goes = |stake: &Stake| stake.is_alone && ending != Ending::Disabling;
        let deleted = named(&stakes, goes).map(|teams| {
            t!("These teams have no other member, and are deleted with the account, with all that they hold: {teams}", teams)
        });
        let ownerless = match ending {
            Ending::Leaving => obstacle(accounts, &stakes),
            _ => named(&stakes, |stake| stake.is_last_owner && !goes(stake))
                .map(|teams| t!("This leaves these teams without an owner: {teams}", teams)),
        };
        let has_invited = (accounts.db)
.exists(sql!("SELECT 1 FROM postern_team_invitations WHERE inviter_id = $1 AND expires_at > $2 LIMIT 1", user.id, accounts.now())).await?;
        let invitations = has_invited.then(|| {
            t!("The invitations to teams that this account has made stop working.").to_owned()
        });
        Ok([ownerless, deleted, invitations].into_iter().flatten().collect())
    }

    async fn section_on(
        &self,
        accounts: &Accounts,
        user: &User,
    ) -> Result<Option<(&'static str, Vec<String>)>> {
        let teams = lists::teams_of(&accounts.db, user.id).await?.into_iter();
        let lines = teams
            .map(|own| format!("{} ({}) · {}", own.team.name, own.team.slug, own.role.in_words()));
        Ok(Some((t!("Teams"), lines.collect())))
    }

    async fn bonds(&self, accounts: &Accounts, user: &User) -> Result<Vec<Bond>> {
        if has_teams(accounts) { lists::bonds_of(accounts, user.id).await } else { Ok(Vec::new()) }
    }

    fn expiring_tables(&self) -> &'static [&'static str] {
        &["postern_team_events", "postern_team_invitations"]
    }
}

/// As `/api/teams` and the download give them.
pub async fn as_json(accounts: &Accounts, user: &User) -> Result<Vec<Value>> {
    let teams = lists::teams_of(&accounts.db, user.id).await?.into_iter();
    Ok(teams.map(|own| json!({ "id": own.team.id, "slug": own.team.slug, "name": own.team.name, "role": own.role })).collect())
}

#[async_trait]
impl Hooks for Teams {
    async fn personal_data(&self, accounts: &Accounts, user: &User) -> Result<Map<String, Value>> {
        let teams = as_json(accounts, user).await?;
        let is_wanted = has_teams(accounts) || !teams.is_empty();
        Ok(is_wanted.then(|| ("teams".to_owned(), teams.into())).into_iter().collect())
    }
}
