use axum::http::{HeaderMap, Uri};

const MAX_LENGTH: usize = 4000;

/// A path and query that no browser can take to mean another site. Every redirect is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalPath(String);

impl LocalPath {
    /// `None` unless it begins with `/`, stays here, and is at most 4,000 bytes of visible ASCII.
    pub fn parse(text: &str) -> Option<Self> {
        let path = text.split(['?', '#']).next()?;
        // Browsers drop tabs, read `\` as `/`, and collapse `/.//` to `//`, which begins a host.
        let is_dots = |segment: &str| {
            matches!(segment.to_ascii_lowercase().replace("%2e", ".").as_str(), "." | "..")
        };
        let is_local = path.starts_with('/')
            && !path.contains("//")
            && !path.contains('\\')
            && !path.split('/').any(is_dots)
            && text.len() <= MAX_LENGTH
            && text.bytes().all(|byte| byte.is_ascii_graphic());
        is_local.then(|| Self(text.to_owned()))
    }

    /// The page that a request came from. Only the path is taken, so whatever host the header names,
    /// a redirect to it stays here.
    pub fn of_referrer(headers: &HeaderMap) -> Option<Self> {
        let referrer: Uri = headers.get("referer")?.to_str().ok()?.parse().ok()?;
        Self::parse(referrer.path_and_query()?.as_str())
    }

    /// Just as it was given, with any query and fragment.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}
