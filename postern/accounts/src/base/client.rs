use std::net::{IpAddr, Ipv6Addr};

use languages::t;

use crate::Token;
use crate::rules::is_invisible;

const MAX_USER_AGENT_LENGTH: usize = 400;

/// The browser behind a request.
#[derive(Clone, Debug)]
pub struct Client {
    /// Tells this browser from others, logged in or not. It opens nothing by itself.
    pub browser: Token,
    /// The log-in it presented, valid or not.
    pub login: Option<Token>,
    pub ip: IpAddr,
    pub user_agent: String,
}

impl Client {
    /// What limits count as one client: an IPv4 address, or an IPv6 /64.
    pub fn network(&self) -> String {
        match self.ip.to_canonical() {
            IpAddr::V4(ip) => ip.to_string(),
            IpAddr::V6(ip) => Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).to_string(),
        }
    }

    pub(crate) fn stored_user_agent(&self) -> String {
        self.user_agent.chars().filter(|&c| !is_invisible(c)).take(MAX_USER_AGENT_LENGTH).collect()
    }
}

/// As in "Firefox on Linux".
pub fn describe_user_agent(user_agent: &str) -> String {
    let parsed = woothee::parser::Parser::new().parse(user_agent).unwrap_or_default();
    let known = |name: &&str| !name.is_empty() && *name != woothee::woothee::VALUE_UNKNOWN;
    let browser = Some(parsed.name).filter(known).unwrap_or(t!("Unknown browser"));
    let system = match Some(parsed.os).filter(known) {
        Some("Mac OSX") => "macOS",
        // Browsers report "Windows 10" for later versions too.
        Some(system) if system.starts_with("Windows") => "Windows",
        Some(system) => system,
        None => return browser.to_owned(),
    };
    t!("{browser} on {system}", browser, system)
}
