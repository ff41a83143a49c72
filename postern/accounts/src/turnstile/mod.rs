//! Cloudflare's Turnstile, which keeps bots from using the forms that send mail.
#![cfg(all(feature = "server", feature = "turnstile"))]

use std::sync::Arc;
use std::time::Duration;

use languages::t;
use reqwest::Client as Http;
use serde::Deserialize;
use url::Url;
use url::form_urlencoded::Serializer;

use crate::base::config::is_loopback_host;
use crate::base::count::count;
use crate::base::outbound::{Outbound, base_address, is_local};
use crate::limits::Limit;
use crate::{Accounts, Client, Error, Result};

const CLOUDFLARE: &str = "https://challenges.cloudflare.com";
const PATIENCE: Duration = Duration::from_secs(5);
const MAX_TOKEN_LENGTH: usize = 2048;

impl Limit {
    pub const BOT_CHECKS_PER_CLIENT: Self = Self::new("client-bot-checks", 200, 10);
}

/// The `TURNSTILE_…` settings.
#[derive(Clone)]
pub struct Turnstile {
    pub site_key: String,
    /// The scheme and host that the script is loaded from, and that checks the tokens.
    pub origin: String,
    secret: String,
    outbound: Arc<Outbound>,
}

/// Cloudflare's answer.
#[derive(Deserialize)]
struct Verification {
    success: bool,
    hostname: Option<String>,
    action: Option<String>,
    #[serde(rename = "error-codes")]
    errors: Option<Vec<String>>,
}

enum NoVerdict {
    /// With the cause.
    Down(String),
    /// An unexpected HTTP status with no verdict, as from a firewall. A visitor might be able to provoke one, so
    /// unlike an outage it lets nobody through.
    Refused(u16),
}

impl Turnstile {
    /// `endpoint` takes Cloudflare's place.
    pub fn new(site_key: String, secret: String, endpoint: Option<Url>) -> Self {
        let outbound = Arc::new(Outbound::new(endpoint.as_ref().is_some_and(is_local), PATIENCE));
        let origin =
            endpoint.map_or(CLOUDFLARE.to_owned(), |url| url.origin().ascii_serialization());
        Self { site_key, origin, secret, outbound }
    }

    /// Reads `TURNSTILE_ENDPOINT`.
    pub fn endpoint(text: &str) -> Result<Url, String> {
        let url = base_address(text).map_err(|kind| format!("expected {kind}"))?;
        Some(url)
            .filter(|url| url.path() == "/")
            .ok_or("expected a scheme and host alone".to_owned())
    }

    /// Whether it is one of the keys that Cloudflare publishes for tests, which check nothing.
    pub fn is_for_tests(key: &str) -> bool {
        ["1x", "2x", "3x"]
            .iter()
            .any(|start| key.strip_prefix(start).is_some_and(|rest| rest.starts_with("00000000")))
    }

    async fn verify(&self, token: &str) -> Result<Verification, NoVerdict> {
        let fields = [("secret", &*self.secret), ("response", token)];
        let form = Serializer::new(String::new()).extend_pairs(fields).finish();
        let request = |http: &Http| {
            let request = http.post(format!("{}/turnstile/v0/siteverify", self.origin));
            request.header("content-type", "application/x-www-form-urlencoded").body(form)
        };
        let received =
            self.outbound.send(request).await.map_err(|fault| NoVerdict::Down(fault.cause))?;
        // A refusal comes as JSON with a 200 or a 400.
        let answer = serde_json::from_slice::<Verification>(&received.body).ok();
        match answer.filter(|_| received.status < 500) {
            Some(answer) if answer.has("internal-error") => {
                Err(NoVerdict::Down("internal-error".to_owned()))
            }
            Some(answer) => Ok(answer),
            None if matches!(received.status, 200 | 429 | 500..) => {
                Err(NoVerdict::Down(format!("status {}", received.status)))
            }
            None => Err(NoVerdict::Refused(received.status)),
        }
    }
}

impl Verification {
    fn has(&self, error: &str) -> bool {
        self.errors.iter().flatten().any(|own| own == error)
    }

    fn is_from(&self, own_host: &str) -> bool {
        self.hostname.as_deref().is_some_and(|host| {
            host.eq_ignore_ascii_case(own_host)
                || is_loopback_host(host) && is_loopback_host(own_host)
        })
    }
}

impl Accounts {
    pub fn with_turnstile(self, turnstile: Option<Turnstile>) -> Self {
        self.with_part(turnstile)
    }

    /// `None` while the check is off.
    pub fn turnstile(&self) -> Option<&Turnstile> {
        self.optional_part::<Option<Turnstile>>()?.as_ref()
    }

    /// Refuses unless `token` shows that a person has sent the form `action`, or Cloudflare is down.
    pub async fn check_for_bot(&self, token: &str, action: &str, client: &Client) -> Result<()> {
        let Some(turnstile) = self.turnstile() else { return Ok(()) };
        self.count(Limit::BOT_CHECKS_PER_CLIENT, &client.network()).await?;
        // An odd token must not be able to draw an answer that looks like an outage.
        let is_fit = token.len() <= MAX_TOKEN_LENGTH
            && token.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-+/=:".contains(&byte));
        let token = if is_fit { token } else { "" };
        // Also without a token, because during an outage no browser can get one.
        let answer = match turnstile.verify(token).await {
            Ok(answer) => answer,
            Err(NoVerdict::Refused(status)) => {
                return Err(Error::Internal(format!(
                    "Turnstile answered with status {status}, and no verdict"
                )));
            }
            Err(NoVerdict::Down(cause)) => {
                tracing::warn!(cause, "Turnstile is down, so a form was let through unchecked");
                count!(1, "bot_checks_total", "outcome" => "unchecked");
                return Ok(());
            }
        };
        if answer.has("invalid-input-secret") || answer.has("missing-input-secret") {
            return Err(Error::internal("Turnstile refuses TURNSTILE_SECRET"));
        } else if answer.has("bad-request") && !token.is_empty() {
            return Err(Error::internal("Turnstile calls the request to check a token malformed"));
        }
        let own_host = self.config.base_url.host_str().unwrap_or_default();
        // With the test keys, the host and the action are made up.
        let is_ours = Turnstile::is_for_tests(&turnstile.secret)
            || answer.is_from(own_host) && answer.action.as_deref() == Some(action);
        if answer.success && is_ours && !token.is_empty() {
            count!(1, "bot_checks_total", "outcome" => "passed");
            return Ok(());
        }
        if answer.success && !is_ours {
            tracing::warn!(
                action,
                "a Turnstile token was for another form, or another host than BASE_URL's"
            );
        }
        count!(1, "bot_checks_total", "outcome" => "refused");
        Err(Error::refused(if token.is_empty() {
            t!(
                "Nothing was sent, because the check that you are not a robot did not finish. It needs JavaScript, and access to Cloudflare."
            )
        } else {
            t!(
                "Nothing was sent, because the check that you are not a robot did not pass. Please try again."
            )
        }))
    }
}
