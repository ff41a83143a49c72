//! Parsers for single settings. An error says what was expected.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use accounts::clock::DAY;
use accounts::rules::{Mode, is_invisible};
use ipnet::IpNet;
use tracing::level_filters::LevelFilter;
use url::Url;

type Parsed<T> = Result<T, String>;

fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let text = text.to_lowercase().replace('_', "-");
    choices.iter().find(|(name, _)| *name == text).map(|(_, value)| *value).ok_or_else(|| {
        format!(
            "expected one of {}",
            choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
        )
    })
}

pub fn switch(text: &str) -> Parsed<bool> {
    one_of(
        text,
        &[
            ("on", true),
            ("off", false),
            ("true", true),
            ("false", false),
            ("yes", true),
            ("no", false),
            ("1", true),
            ("0", false),
        ],
    )
}

pub fn mode(text: &str) -> Parsed<Mode> {
    one_of(
        text,
        &[("link", Mode::Link), ("link-only", Mode::LinkOnly), ("password", Mode::Password)],
    )
}

pub fn is_json(text: &str) -> Parsed<bool> {
    one_of(text, &[("text", false), ("json", true)])
}

pub fn log_level(text: &str) -> Parsed<LevelFilter> {
    one_of(
        text,
        &[
            ("error", LevelFilter::ERROR),
            ("warn", LevelFilter::WARN),
            ("info", LevelFilter::INFO),
            ("debug", LevelFilter::DEBUG),
        ],
    )
}

pub fn socket_address(text: &str) -> Parsed<SocketAddr> {
    let text = text.to_lowercase().replacen("localhost:", "127.0.0.1:", 1);
    text.parse().map_err(|_| "expected an IP address and a port, such as 127.0.0.1:3000".to_owned())
}

pub fn optional_socket_address(text: &str) -> Parsed<Option<SocketAddr>> {
    if switch(text) == Ok(false) { Ok(None) } else { socket_address(text).map(Some) }
}

pub fn base_url(text: &str) -> Parsed<Url> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or("expected an address such as https://example.com")?;
    if url.as_str() != format!("{}/", url.origin().ascii_serialization()) {
        return Err(
            "expected a scheme and host alone: the site cannot be served under a path".to_owned()
        );
    }
    Ok(url)
}

pub fn secret(text: &str) -> Parsed<String> {
    if text.chars().count() < 32 {
        return Err(format!("expected 32 characters or more; `{} secret` makes one", crate::NAME));
    }
    Ok(text.to_owned())
}

pub fn site_name(text: &str) -> Parsed<String> {
    if text.contains(is_invisible) || text.chars().count() > 80 {
        return Err("expected one line of at most 80 characters".to_owned());
    }
    Ok(text.to_owned())
}

pub fn duration(text: &str) -> Parsed<Duration> {
    // In lower case, or `10M` would be ten months.
    let duration = humantime::parse_duration(&text.to_lowercase()).ok();
    duration.filter(|duration| (Duration::from_secs(1)..=DAY * 3650).contains(duration)).ok_or_else(
        || "expected a duration such as 90s, 10m or 14d, from a second to ten years".to_owned(),
    )
}

pub fn networks(text: &str) -> Parsed<Vec<IpNet>> {
    let items = text
        .split([',', ';', ' ', '\t'])
        .filter(|item| !item.is_empty() && !item.eq_ignore_ascii_case("none"));
    items
        .map(|item| item.parse().ok().or_else(|| item.parse::<IpAddr>().ok().map(IpNet::from)))
        .collect::<Option<_>>()
        .ok_or_else(|| {
            "expected addresses or CIDR ranges, such as 127.0.0.1, 10.0.0.0/8".to_owned()
        })
}
