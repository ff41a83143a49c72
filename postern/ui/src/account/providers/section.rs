//! The providers of the security page.

use accounts::providers::{Identity, Provider};

use super::CONNECT;
use crate::kit::prelude::*;

pub async fn html(visit: &Visit) -> Reply<String> {
    let (accounts, scope) = (&visit.accounts, visit.recently_authenticated()?);
    let identities = accounts.identities(&scope.user).await?;
    let is_unconnected =
        |provider: &&Provider| !identities.iter().any(|identity| provider.serves(identity));
    let buttons: Vec<_> = accounts
        .providers()
        .all()
        .iter()
        .filter(is_unconnected)
        .map(|provider| connect_button(scope.user.id, provider))
        .collect();
    let row = |identity: Identity| {
        let id = accounts.visible_id(scope, "identities", identity.id);
        identity_row(scope.user.id, accounts.label_of(&identity.provider), id, identity)
    };
    let rows: Vec<_> = identities.into_iter().map(row).collect();
    if rows.is_empty() && buttons.is_empty() {
        return Ok(String::new());
    }
    Ok(view! {
        <Section heading=t!("Connected accounts") intro=t!("Log in with an account that you have elsewhere.")>
            {(!rows.is_empty()).then(|| view! { <ul class="postern-list">{rows}</ul> })}
            {(!buttons.is_empty()).then(|| view! { <div class="postern-actions">{buttons}</div> })}
        </Section>
    }
    .to_html())
}

fn connect_button(user_id: i64, provider: &Provider) -> impl IntoView + use<> {
    let (name, label) =
        (provider.name.clone(), t!("Connect {provider}", provider = provider.label));
    view! {
        <form class="postern" method="post" action=CONNECT>
            <input type="hidden" name="provider" value=name />
            {for_account(user_id)}
            <button type="submit" class="postern-button">{label}</button>
        </form>
    }
}

fn identity_row(user_id: i64, label: String, id: i64, identity: Identity) -> impl IntoView {
    let Identity { email, inserted_at, last_used_at, .. } = identity;
    let last_used = |at| view! { <p class="postern-detail">{t_view!("Last used {time}", time = Moment::from(at).in_utc())}</p> };
    view! {
        <li class="postern-row">
            <div>
                <strong><bdi>{label}</bdi></strong>
                {email.map(|email| view! { <p class="postern-detail"><span dir="ltr">{email}</span></p> })}
                <p class="postern-detail">{t_view!("Connected {time}", time = Moment::from(inserted_at).in_utc())}</p>
                {last_used_at.map(last_used)}
            </div>
            <form class="postern" method="post" action=DisconnectProvider::PATH>
                <input type="hidden" name="id" value=id />
                {for_account(user_id)}
                <button type="submit" class="postern-button postern-danger">{t!("Disconnect")}</button>
            </form>
        </li>
    }
}

#[server(endpoint = "disconnect-provider")]
async fn disconnect_provider(id: i64) -> Result<Next, Refusal> {
    let visit = Visit::current();
    let (accounts, scope) = (&visit.accounts, visit.recently_authenticated()?);
    let ids = accounts.identities(&scope.user).await?.into_iter().map(|identity| identity.id);
    let provider = accounts
        .disconnect(scope, accounts.id_behind(scope, "identities", id, ids), &visit.client)
        .await?;
    Ok(Next::to(paths::SECURITY).saying(t!("{provider} was disconnected.", provider)))
}
