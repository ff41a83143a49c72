//! What an application puts around its own pages below `/teams/:slug`.

use leptos_router::hooks::{use_location, use_params_map};
use ui::kit::prelude::*;

use crate::{TeamRole, TeamSlug};

/// The `:slug` in the current route. `.into()` makes a [`TeamSlug`] of it.
pub fn use_team() -> impl Fn() -> String + Copy + Send + Sync + 'static {
    let params = use_params_map();
    move || params.try_read().and_then(|params| params.get("slug")).unwrap_or_default()
}

/// Shows its children to the members of the route's team. A stranger is sent to log in, and anyone else sees
/// the 404 page. It keeps pages from them, but not server functions, which need the guard themselves.
#[component]
pub fn TeamOnly(
    /// The least that will do. A member with a lower one is told so, with a 403.
    #[prop(optional)]
    role: TeamRole,
    children: ChildrenFn,
) -> impl IntoView {
    let (team, path) = (use_team(), use_location().pathname);
    let load = move || {
        // So that it asks again at each page within.
        path.track();
        RequireTeam { team: team().into(), role }
    };
    view! { <Page title=t!("Team") load children=move |_| children() /> }
}

/// The team's name, the way to another team, and the tabs that lead to its members and settings.
#[component]
pub fn TeamHeading() -> impl IntoView {
    let team = use_team();
    view! { <Page title=t!("Team") load=move || LoadHeading { team: team().into() } children=rendered /> }
}

/// Runs the guard for [`TeamOnly`]. It returns the team's id so that the page's data differs between teams. The
/// children are then rebuilt, and text typed for one team is not shown for another.
#[server(endpoint = "teams-require")]
async fn require_team(team: TeamSlug, #[server(default)] role: TeamRole) -> Result<i64, Refusal> {
    Ok(team.guard(&Visit::current()).await?.at_least(role)?.id())
}

#[server(endpoint = "teams-load-heading")]
async fn load_heading(team: TeamSlug) -> Result<String, Refusal> {
    super::parts::with_heading(&team.guard(&Visit::current()).await?, "", ()).await
}
