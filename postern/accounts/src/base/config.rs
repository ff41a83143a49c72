use std::net::IpAddr;
use std::time::Duration;

use url::Url;

use crate::base::keys::Keys;
use crate::rules::Mode;

/// The settings that the domain obeys.
#[derive(Clone, Debug)]
pub struct Config {
    pub app_name: String,
    /// Every mailed link is built on this, never on a request's headers.
    pub base_url: Url,
    pub keys: Keys,
    pub mode: Mode,
    pub reveal_taken_email: bool,
    pub rate_limits: bool,
    pub link_lifetime: Duration,
    pub email_change_lifetime: Duration,
    pub recent_auth_window: Duration,
    pub session_lifetime: Duration,
    pub session_max_lifetime: Duration,
}

impl Config {
    /// The absolute address of `path`, which begins with a slash.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.base_url.as_str().trim_end_matches('/'))
    }

    pub fn is_https(&self) -> bool {
        self.base_url.scheme() == "https"
    }

    /// The host that passkeys are bound to. It has to be a name: an IP address gives `None`.
    pub fn passkey_host(&self) -> Option<&str> {
        self.base_url.domain()
    }

    /// Without mail there is no other way to tell someone that an address is taken.
    pub(crate) fn names_taken_addresses(&self) -> bool {
        self.reveal_taken_email || !self.mode.has_mail()
    }
}

/// Whether `host` is this machine, whatever a name server says.
pub fn is_loopback_host(host: &str) -> bool {
    let ip = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || ip.is_ok_and(|ip| ip.is_loopback())
}
