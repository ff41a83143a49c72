//! Who a request is from: its address, its browser and its log-in.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use accounts::mail::Mailbox;
use accounts::{Client, Scope, Token};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use ipnet::IpNet;

use super::edge::header;
use super::{Site, cookies};
use crate::connections::Peer;
use crate::settings::is_local_site;

pub struct Caller {
    pub client: Client,
    pub scope: Option<Scope>,
    pub is_new_browser: bool,
    /// This request extended a remembered log-in, whose cookie should now last this long.
    renewed_for: Option<Duration>,
}

impl Caller {
    pub async fn of(site: &Site, Peer(peer): Peer, headers: &HeaderMap) -> accounts::Result<Self> {
        let browser = cookies::token(headers, &site.cookies.browser);
        let is_new_browser = browser.is_none();
        let client = Client {
            browser: browser.unwrap_or_else(Token::random),
            login: cookies::token(headers, &site.cookies.login),
            ip: client_address(peer, headers, &site.trusted_proxies),
            user_agent: headers
                .get(header::USER_AGENT)
                .map(|agent| String::from_utf8_lossy(agent.as_bytes()).into_owned())
                .unwrap_or_default(),
        };
        let scope = match &client.login {
            Some(token) => site.accounts.scope(token).await?,
            None => None,
        };
        let renewed_for = match &scope {
            Some(Scope { login, .. }) => {
                site.accounts.extend_login(login, &client).await?.filter(|_| login.remember)
            }
            None => None,
        };
        Ok(Self { client, scope, is_new_browser, renewed_for })
    }

    pub fn renew_cookie(&self, site: &Site, headers: &mut HeaderMap) {
        if let (Some(token), Some(lifetime)) = (&self.client.login, self.renewed_for) {
            site.cookies.set(headers, &site.cookies.login, &token.reveal(), Some(lifetime));
        }
    }
}

/// Walks `X-Forwarded-For` from the right for as long as each hop is trusted. What lies further
/// left was written by the client.
fn client_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> IpAddr {
    let lines = headers.get_all("x-forwarded-for").into_iter().rev();
    let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
    let mut client = peer;
    while trusted.iter().any(|network| network.contains(&client)) {
        let Some(hop) = hops.next().and_then(|hop| str::from_utf8(hop.trim_ascii()).ok()) else {
            break;
        };
        let Ok(hop) = hop.parse().or_else(|_| hop.parse().map(|address: SocketAddr| address.ip()))
        else {
            break;
        };
        client = IpAddr::to_canonical(&hop);
    }
    client
}

/// The development mailbox, unless the request came through a proxy or tunnel, or under a foreign
/// name that resolves here.
pub fn mailbox_for(site: &Site, headers: &HeaderMap) -> Option<Mailbox> {
    let mailbox = site.mailbox.as_ref()?;
    let is_forwarded = headers.keys().any(|name| {
        name.as_str().starts_with("x-forwarded-")
            || ["forwarded", "via", "x-real-ip", "cf-connecting-ip"].contains(&name.as_str())
    });
    let host: Authority = header(headers, "host")?.parse().ok()?;
    (!is_forwarded && is_local_site(host.host())).then(|| mailbox.clone())
}
