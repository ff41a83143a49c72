//! Talking to a provider, up to the point where it has said who the visitor is.

mod apple;
mod complaint;
mod discovery;
mod github;
mod http;
mod id_token;
mod open_id;
mod used_claims;

use std::sync::Mutex;

pub(super) use apple::{AppleKey, name_in_user_field};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
pub(super) use complaint::Complaint;

pub(super) use id_token::is_guid;
use openidconnect::{PkceCodeChallenge, PkceCodeVerifier};
use serde::{Deserialize, Serialize};
use url::Url;
use url::form_urlencoded::{Serializer, byte_serialize};

use self::http::{Answer, Http};
use crate::Time;

/// Its error is for the log and the operator, and holds no secret.
pub(super) type Spoken<T> = Result<T, String>;

pub struct Provider {
    /// As in its settings, in lower case.
    pub name: String,
    pub label: String,
    pub(super) kind: Kind,
    /// For Microsoft and GitHub, the address that their others are built on.
    pub(super) issuer: String,
    client_id: String,
    client_secret: String,
    http: Http,
    discovered: Mutex<discovery::Cache>,
}

pub(super) enum Kind {
    Apple(Box<AppleKey>),
    Google,
    Microsoft { tenant: String },
    GitHub,
    Other { trusts_email: bool },
}

/// Those whose identities a provider speaks for.
pub(super) enum Issuers {
    Exactly(String),
    /// Any that begins so.
    Under(String),
}

/// What the provider is to do with a visitor who is logged in there already.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prompt {
    Nothing,
    ChooseAccount,
    LogInAgain,
}

/// One authorisation request.
pub(super) struct Request {
    pub state: String,
    pub nonce: String,
    pub verifier: String,
    pub return_address: String,
    /// The site asks people their name, and so can offer the provider's.
    pub wants_name: bool,
    pub prompt: Prompt,
    pub began_at: Time,
}

/// Who the provider says the visitor is.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Person {
    pub issuer: String,
    pub subject: String,
    pub email: Option<String>,
    /// The provider's word shows that they read this mailbox.
    pub is_trusted: bool,
    #[serde(default)]
    pub name: Option<String>,
}

/// Where a provider is spoken to.
pub(super) struct Endpoints {
    pub authorisation: Url,
    pub token: Url,
    /// The ways of sending the client's secret that it claims to take: as Basic, and in the form.
    pub takes_basic: bool,
    pub takes_form: bool,
}

#[derive(Deserialize)]
struct Tokens {
    access_token: String,
    id_token: Option<String>,
}

impl Provider {
    pub(super) fn new(
        name: String,
        label: String,
        kind: Kind,
        issuer: String,
        id: &str,
        secret: &str,
    ) -> Self {
        let (client_id, client_secret, http) =
            (id.to_owned(), secret.to_owned(), Http::for_issuer(&issuer));
        Self {
            name,
            label,
            kind,
            issuer,
            client_id,
            client_secret,
            http,
            discovered: Mutex::default(),
        }
    }

    pub(super) fn issuers(&self) -> Issuers {
        let base = &self.issuer;
        match &self.kind {
            Kind::Microsoft { tenant } if is_guid(tenant) => {
                Issuers::Exactly(format!("{base}/{tenant}/v2.0"))
            }
            Kind::Microsoft { .. } => Issuers::Under(format!("{base}/")),
            Kind::GitHub => Issuers::Exactly(self.github_issuer()),
            Kind::Apple(_) | Kind::Google | Kind::Other { .. } => Issuers::Exactly(base.clone()),
        }
    }

    pub(super) async fn endpoints(&self, now: Time) -> Spoken<Endpoints> {
        match self.kind {
            Kind::GitHub => self.github_endpoints(),
            Kind::Apple(_) => {
                let listed = self.discover(now).await?.endpoints();
                Ok(Endpoints { takes_basic: false, takes_form: true, ..listed })
            }
            _ => Ok(self.discover(now).await?.endpoints()),
        }
    }

    pub(super) fn authorisation_url(&self, endpoints: &Endpoints, request: &Request) -> Url {
        let challenge = PkceCodeChallenge::from_code_verifier_sha256(&PkceCodeVerifier::new(
            request.verifier.clone(),
        ));
        let scope = match self.kind {
            Kind::GitHub => "user:email",
            // Without `profile` there is no `oid`.
            Kind::Microsoft { .. } => "openid email profile",
            Kind::Apple(_) if request.wants_name => "name email",
            Kind::Apple(_) => "email",
            Kind::Google | Kind::Other { .. } if request.wants_name => "openid email profile",
            Kind::Google | Kind::Other { .. } => "openid email",
        };
        let prompt: &[(&str, &str)] = match (request.prompt, &self.kind) {
            // Apple requires `form_post` whenever a scope is requested, and has no parameter to force a new log-in.
            (_, Kind::Apple(_)) => &[("response_mode", "form_post")],
            (Prompt::Nothing, _) | (Prompt::ChooseAccount, Kind::Other { .. }) => &[],
            // `max_age` obliges an `auth_time`. Some providers refuse a 0, and others take it for none.
            (Prompt::LogInAgain, Kind::Other { .. }) => &[("prompt", "login"), ("max_age", "1")],
            (Prompt::LogInAgain, Kind::Microsoft { .. }) => &[("prompt", "login")],
            // Google and GitHub cannot be made to ask for more.
            _ => &[("prompt", "select_account")],
        };
        let pkce = [("code_challenge", challenge.as_str()), ("code_challenge_method", "S256")];
        let mut url = endpoints.authorisation.clone();
        url.query_pairs_mut()
            .extend_pairs([
                ("response_type", "code"),
                ("client_id", &self.client_id),
                ("redirect_uri", &request.return_address),
                ("scope", scope),
                ("state", &request.state),
            ])
            .extend_pairs(pkce.into_iter().filter(|_| self.has_pkce()))
            .extend_pairs((!matches!(self.kind, Kind::GitHub)).then_some(("nonce", &request.nonce)))
            .extend_pairs(prompt);
        if self.is_apple() {
            // Safari's own sheet drops scopes that have a + between them.
            url.set_query(url.query().map(|query| query.replace('+', "%20")).as_deref());
        }
        url
    }

    /// Whether it sends the visitor back by a cross-site POST.
    pub fn is_apple(&self) -> bool {
        matches!(self.kind, Kind::Apple(_))
    }

    /// Apple does not offer it, so there the nonce alone ties a code to its browser.
    fn has_pkce(&self) -> bool {
        !self.is_apple()
    }

    /// Exchanges the callback's `code`. `issuer` is its `iss`, if it had one (RFC 9207).
    pub(super) async fn identify(
        &self,
        code: &str,
        issuer: Option<&str>,
        request: &Request,
        now: Time,
    ) -> Spoken<Person> {
        let person = match self.kind {
            Kind::GitHub => self.identify_at_github(code, issuer, request).await?,
            _ => self.identify_by_open_id(code, issuer, request, now).await?,
        };
        let is_fit =
            |text: &str| (1..=255).contains(&text.len()) && !text.contains(char::is_control);
        if !is_fit(&person.subject) {
            return Err("the subject is empty, too long or not text".to_owned());
        }
        let name = person.name.filter(|name| request.wants_name && name.len() <= 1000);
        Ok(Person { email: person.email.filter(|email| is_fit(email)), name, ..person })
    }

    pub(super) async fn ask_for_tokens(
        &self,
        endpoints: &Endpoints,
        code: &str,
        request: &Request,
    ) -> Spoken<Answer> {
        let answer = self.post_code(&endpoints.token, endpoints.takes_basic, code, request).await?;
        // Many list both ways, and take only the one that the client was registered with.
        let is_about_client = |code: &str| code.contains("client") || code == "invalid_request";
        let is_refused =
            answer.error().map_or(answer.status == 401, |error| is_about_client(&error.code));
        if is_refused && endpoints.takes_basic && endpoints.takes_form {
            let second = self.post_code(&endpoints.token, false, code, request).await?;
            // A client that may use only Basic is a stranger in the form, which would hide the real cause.
            let said_more = answer.error().is_some_and(|first| {
                first.code == "unauthorized_client" || first.cause().is_some()
            });
            let is_stranger = second.error().is_some_and(|error| error.code == "invalid_client");
            return Ok(if said_more && is_stranger { answer } else { second });
        }
        Ok(answer)
    }

    async fn post_code(
        &self,
        endpoint: &Url,
        as_basic: bool,
        code: &str,
        request: &Request,
    ) -> Spoken<Answer> {
        let secret = match &self.kind {
            Kind::Apple(key) => {
                &key.client_secret(&self.client_id, &self.issuer, request.began_at)?
            }
            _ => &self.client_secret,
        };
        let (id, secret) = (self.client_id.as_str(), secret.as_str());
        let grant = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &request.return_address),
        ];
        let verifier = self.has_pkce().then_some(("code_verifier", &request.verifier));
        let client =
            [("client_id", id), ("client_secret", secret)].into_iter().filter(|_| !as_basic);
        let form = Serializer::new(String::new())
            .extend_pairs(grant)
            .extend_pairs(verifier)
            .extend_pairs(client)
            .finish();
        // RFC 6749, section 2.3.1.
        let pair =
            [id, secret].map(|part| byte_serialize(part.as_bytes()).collect::<String>()).join(":");
        let basic = as_basic.then(|| format!("Basic {}", STANDARD.encode(pair)));
        self.http.send(endpoint, basic, Some(form)).await
    }

    /// What the authorisation endpoint answers a browser that it has never seen.
    pub(super) async fn visit(&self, url: &Url) -> Spoken<Answer> {
        self.http.send(url, None, None).await
    }
}
