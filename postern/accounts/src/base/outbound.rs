//! Requests to other systems: no redirect is followed, and time and size are bounded.
#![cfg(any(feature = "http-mail", feature = "providers", feature = "turnstile"))]

use std::error::Error;
use std::sync::OnceLock;
use std::time::Duration;

use reqwest::header::HeaderMap;
use reqwest::redirect::Policy;
use reqwest::{Client, RequestBuilder};
use url::Url;

use super::config::is_loopback_host;

const MAX_BYTES: usize = 512 * 1024;

pub fn is_local(url: &Url) -> bool {
    url.host_str().is_some_and(is_loopback_host)
}

/// Whether secrets may be sent there.
pub fn is_safe(url: &Url) -> bool {
    url.scheme() == "https" || (url.scheme() == "http" && is_local(url))
}

/// Reads a setting that moves a service to another address, onto which its paths are then added.
#[cfg(any(feature = "http-mail", feature = "turnstile"))]
pub fn base_address(text: &str) -> Result<Url, &'static str> {
    let is_plain = |url: &Url| {
        url.query().or(url.fragment()).or(url.password()).is_none() && url.username().is_empty()
    };
    let url = Url::parse(text).ok().filter(|url| is_safe(url) && is_plain(url));
    url.ok_or("an https address without a query, or an http one on this machine")
}

pub struct Outbound {
    /// If so, no proxy is used.
    pub is_local: bool,
    patience: Duration,
    /// Made at its first use, as it reads the system's certificates.
    client: OnceLock<Result<Client, String>>,
}

#[allow(dead_code, reason = "each feature reads the parts that it needs")]
pub struct Received {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

/// No whole answer came.
#[allow(dead_code, reason = "each feature reads the parts that it needs")]
pub struct Unanswered {
    /// It holds nothing of the request.
    pub cause: String,
    /// If not, the other side cannot have acted on the request.
    pub was_connected: bool,
}

impl Outbound {
    pub fn new(is_local: bool, patience: Duration) -> Self {
        Self { is_local, patience, client: OnceLock::new() }
    }

    pub async fn send(
        &self,
        request: impl FnOnce(&Client) -> RequestBuilder,
    ) -> Result<Received, Unanswered> {
        let client = self.client.get_or_init(|| self.new_client()).as_ref();
        let client =
            client.map_err(|cause| Unanswered { cause: cause.clone(), was_connected: false })?;
        let failed = |error: reqwest::Error| Unanswered {
            was_connected: !error.is_connect() && !error.is_builder(),
            cause: self.cause_of(error),
        };
        let mut response = request(client).send().await.map_err(failed)?;
        let mut body: Vec<u8> = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            body.extend_from_slice(&chunk);
            if body.len() > MAX_BYTES {
                let cause = format!("it sent more than {} KiB", MAX_BYTES / 1024);
                return Err(Unanswered { cause, was_connected: true });
            }
        }
        let headers = std::mem::take(response.headers_mut());
        Ok(Received { status: response.status().as_u16(), headers, body })
    }

    fn new_client(&self) -> Result<Client, String> {
        // GitHub and Resend refuse a request without a name.
        let builder = Client::builder().user_agent("Postern").redirect(Policy::none());
        // Connections are not reused: when a stale one fails, there is no telling whether the POST arrived.
        let builder = builder.timeout(self.patience).pool_max_idle_per_host(0);
        // A separate connect timeout distinguishes a request that never left (a firewall dropped the packets) from
        // one that the service received and did not answer.
        let builder = builder.connect_timeout(self.patience_to_connect());
        let builder = if self.is_local { builder.no_proxy() } else { builder };
        builder.build().map_err(|error| self.cause_of(error))
    }

    fn patience_to_connect(&self) -> Duration {
        (self.patience - Duration::from_secs(1)).min(Duration::from_secs(10))
    }

    fn cause_of(&self, error: reqwest::Error) -> String {
        if error.is_timeout() && error.is_connect() {
            return format!("no connection in {} seconds", self.patience_to_connect().as_secs());
        } else if error.is_timeout() {
            return format!("no answer in {} seconds", self.patience.as_secs());
        }
        let error = error.without_url();
        let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
        causes.last().map(ToString::to_string).unwrap_or_default()
    }
}

impl Received {
    /// Empty if there is none, or it is not text.
    #[cfg(any(feature = "http-mail", feature = "providers"))]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }
}
