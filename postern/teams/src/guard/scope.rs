//! The guard, and what it gives.
#![cfg(feature = "ssr")]

use accounts::db::Tx;
use accounts::{Scope, User};
use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use languages::t;
use ui::kit::prelude::{Next, Refusal, Reply, Visit};

use super::TeamSlug;
use super::watch::Watch;
use crate::rules::team::{Membership, membership};
use crate::rules::{self, Change, Error, Team};
use crate::settings::has_teams;
use crate::{TEAMS_PATH, TeamRole};

/// A member at work in one team. Only [`TeamSlug::guard`] and [`Self::of_grant`] make one.
///
/// In an Axum handler it is an extractor, for a route with a parameter `{team}` or `{slug}`.
#[derive(Clone)]
pub struct TeamScope {
    visit: Visit,
    scope: Scope,
    team: Team,
    role: TeamRole,
    /// The least that has been asked for.
    needed: TeamRole,
}

/// The caller, on a site that has teams.
pub fn logged_in(visit: &Visit) -> Reply<&Scope> {
    let scope = visit.logged_in()?;
    if has_teams(&visit.accounts) { Ok(scope) } else { Err(visit.hide()) }
}

/// Words a rule's refusal for the visitor.
pub fn refusal(visit: &Visit, error: Error) -> Refusal {
    match error {
        Error::NoTeam => visit.hide(),
        Error::Forbidden => visit.forbid(t!("Your role in this team does not allow that.")),
        Error::NeedsRecentAuthentication => {
            visit.recently_authenticated().err().unwrap_or(Refusal::Broken)
        }
        Error::Other(error) => error.into(),
    }
}

impl TeamSlug {
    /// Lets a member of the team pass, by a log-in or an API token. A stranger is sent to log in, and anyone
    /// else gets the 404 of a team that does not exist. It reads the membership on each call, with one query.
    ///
    /// A socket or stream that the request opens is closed when the membership ends.
    pub async fn guard(&self, visit: &Visit) -> Reply<TeamScope> {
        self.find(visit).await?.ok_or_else(|| visit.hide())
    }

    /// The guard for leaving or deleting a team. After a double click, the second request finds the membership gone.
    /// So a request from the page's form, which has a `press`, gets a redirect instead of a 404. The redirect is the
    /// same whether or not the team exists.
    pub(crate) async fn guard_of_last_step(&self, visit: &Visit, press: &str) -> Reply<TeamScope> {
        self.find(visit).await?.ok_or_else(|| match press {
            "" => visit.hide(),
            _ => Refusal::Redirect(
                Next::to(TEAMS_PATH).saying(t!("You are no longer in that team.")),
            ),
        })
    }

    async fn find(&self, visit: &Visit) -> Reply<Option<TeamScope>> {
        Watch::note(visit, |seen| seen.was_guarded = true);
        let scope = logged_in(visit)?;
        let found = membership(&visit.accounts.db, &self.0, scope.user.id).await?;
        found.map(|found| TeamScope::of(visit, scope, found)).transpose()
    }
}

impl TeamScope {
    fn of(visit: &Visit, scope: &Scope, Membership { team, role }: Membership) -> Reply<Self> {
        let needed = TeamRole::Member;
        Self { visit: visit.clone(), scope: scope.clone(), team, role, needed }.at_least(needed)
    }

    /// For a program that an OAuth resource's guard has let pass: the team that its person chose at consent. If
    /// they chose none, the answer is a 404.
    pub async fn of_grant(visit: &Visit, scope: &Scope) -> Reply<Self> {
        let bond = scope.login.access.as_ref().and_then(|access| access.bond());
        let slug = bond.and_then(rules::lists::slug_in_bond).ok_or_else(|| visit.hide())?;
        let found = membership(&visit.accounts.db, slug, scope.user.id).await?;
        Self::of(visit, scope, found.ok_or_else(|| visit.hide())?)
    }

    /// A member with a lower role gets a 403. A socket or stream is closed when the role falls below this.
    pub fn at_least(self, role: TeamRole) -> Reply<Self> {
        if self.role < role {
            return Err(self.refusal(Error::Forbidden));
        }
        let (db, team_id, user_id) = (self.visit.accounts.db.clone(), self.team.id, self.user().id);
        self.visit.for_as_long_as(format!("team {team_id} {role:?}"), move || {
            let db = db.clone();
            async move { Ok(rules::role_in(&db, team_id, user_id).await? >= Some(role)) }
        });
        Ok(Self { needed: self.needed.max(role), ..self })
    }

    /// The team's id, for the application's `team_id` columns.
    pub fn id(&self) -> i64 {
        self.team.id
    }

    /// Its name and slug too.
    pub fn team(&self) -> &Team {
        &self.team
    }

    /// The path of the team's first page.
    pub fn path(&self) -> String {
        self.team.path()
    }

    /// The member.
    pub fn user(&self) -> &User {
        &self.scope.user
    }

    /// Theirs in this team.
    pub fn role(&self) -> TeamRole {
        self.role
    }

    /// Begins a change to what the team holds. It locks the account and the team and reads the role again, so
    /// a request in flight cannot act after a removal, and the team is not deleted under it.
    pub async fn begin(&self) -> Reply<(Tx, User)> {
        let (mut tx, user) = self.visit.accounts.begin_as(&self.scope).await?;
        rules::lock(&mut tx, self.team.id).await?;
        match rules::role_in(&mut tx, self.team.id, user.id).await? {
            Some(role) if role >= self.needed => Ok((tx, user)),
            Some(_) => Err(self.refusal(Error::Forbidden)),
            None => Err(self.refusal(Error::NoTeam)),
        }
    }

    pub(crate) fn visit(&self) -> &Visit {
        &self.visit
    }

    pub(crate) fn login(&self) -> &Scope {
        &self.scope
    }

    pub(crate) fn refusal(&self, error: Error) -> Refusal {
        refusal(&self.visit, error)
    }

    /// Runs one of the rules as this member. `others` are the accounts that it touches.
    pub(crate) async fn change<'a, T, F: Future<Output = rules::Result<T>>>(
        &'a self,
        others: &[i64],
        work: impl FnOnce(Change<'a>) -> F,
    ) -> Reply<T> {
        let change = Change::by(&self.visit.accounts, &self.scope, self.team.id, others).await;
        work(change.map_err(|error| self.refusal(error))?)
            .await
            .map_err(|error| self.refusal(error))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for TeamScope {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let visit = Visit::from_request_parts(parts, state).await?;
        let params =
            RawPathParams::from_request_parts(parts, state).await.map_err(|_| visit.hide())?;
        let named = |wanted: &str| params.iter().find(|(name, _)| *name == wanted);
        let Some((_, slug)) = named("team").or_else(|| named("slug")) else {
            let fault =
                "a route whose handler takes a TeamScope needs a parameter {team} or {slug}";
            return Err(accounts::Error::Internal(fault.to_owned()).into());
        };
        TeamSlug::from(slug.to_owned()).guard(&visit).await
    }
}
