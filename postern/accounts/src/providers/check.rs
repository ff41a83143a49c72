//! What `providers check` asks of a provider. Nobody logs in.

use super::protocol::{Kind, Prompt, Provider, Request, error_code};
use crate::{Config, Time, Token};

impl Provider {
    /// Each mistake that can be seen from here, in words for the operator.
    pub async fn check(&self, config: &Config, now: Time) -> Vec<String> {
        let endpoints = match self.endpoints(now).await {
            Ok(endpoints) => endpoints,
            Err(cause) => return vec![cause],
        };
        let mut faults = self.check_description(now).await;
        let [state, nonce, verifier] = [(); 3].map(|()| Token::random().reveal());
        let return_address = self.return_address(config);
        let request = Request {
            state,
            nonce,
            verifier,
            return_address,
            prompt: Prompt::Nothing,
            began_at: now,
        };
        let setting = format!("PROVIDER_{}", self.name.to_uppercase());

        // A provider that knows the client complains of the made-up code.
        let is_known = match self.ask_for_tokens(&endpoints, "no-such-code", &request).await {
            Ok(answer) => {
                let error = answer.error().unwrap_or_else(|| format!("status {}", answer.status));
                let is_stranger = error.contains("client") || [401, 404].contains(&answer.status);
                if is_stranger {
                    faults.push(format!(
                        "it refuses {setting}_CLIENT_ID or {setting}_CLIENT_SECRET ({error})"
                    ));
                } else if answer.error().is_none() {
                    faults.push(format!(
                        "its token endpoint answers a wrong code with {error}, and no OAuth error"
                    ));
                }
                !is_stranger
            }
            Err(cause) => return [faults, vec![cause]].concat(),
        };
        match self.visit(&self.authorisation_url(&endpoints, &request)).await {
            Ok(answer) if answer.location.starts_with(&request.return_address) => {
                let error =
                    answer.location.split(['?', '&']).find_map(|pair| pair.strip_prefix("error="));
                faults.extend(error.map(|error| {
                    format!("it refuses the request to log in ({})", error_code(error))
                }));
            }
            // Google leads to a page of errors.
            Ok(answer)
                if is_known && (answer.status == 400 || answer.location.contains("/error")) =>
            {
                faults.push("it refuses the request to log in; register the return address there, exactly as above".to_owned());
            }
            Ok(_) => {}
            Err(cause) => faults.push(cause),
        }
        faults
    }

    async fn check_description(&self, now: Time) -> Vec<String> {
        if matches!(self.kind, Kind::GitHub) {
            return Vec::new();
        }
        let known = match self.discover(now).await {
            Ok(known) => known,
            Err(cause) => return vec![cause],
        };
        let lacks = |list: &Option<Vec<String>>, wanted: &[&str]| {
            list.as_ref().is_some_and(|list| {
                !list.iter().any(|own| wanted.iter().any(|start| own.starts_with(start)))
            })
        };
        let signs = |key: &serde_json::Value| {
            key["kty"].is_string() && key["kty"] != "oct" && key["use"] != "enc"
        };
        [
            (
                lacks(&known.response_types_supported, &["code"]),
                "it does not offer the authorisation-code flow",
            ),
            (
                lacks(&known.code_challenge_methods_supported, &["S256"]),
                "it does not offer PKCE with S256",
            ),
            (
                lacks(
                    &known.token_endpoint_auth_methods_supported,
                    &["client_secret_basic", "client_secret_post"],
                ),
                "it takes no client secret",
            ),
            (
                lacks(
                    &known.id_token_signing_alg_values_supported,
                    &["RS", "PS", "ES256", "ES384", "EdDSA"],
                ),
                "it signs ID tokens with no algorithm that is accepted here, such as RS256",
            ),
            (!known.keys.iter().any(signs), "it publishes no signing key"),
        ]
        .into_iter()
        .filter(|(is_so, _)| *is_so)
        .map(|(_, fault)| fault.to_owned())
        .collect()
    }
}
