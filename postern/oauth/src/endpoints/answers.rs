//! The form of an answer to a program: its errors (RFC 6749, section 5.2), and CORS.

use axum::Json;
use axum::extract::Request;
use axum::http::header::{self, HeaderValue};
use axum::http::{Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde_json::json;
use ui::kit::prelude::Refusal;

use crate::rules::Error;

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let body = |code: &str, description: &str| {
            Json(json!({ "error": code, "error_description": description }))
        };
        match self {
            Self::Protocol(code @ "invalid_client", description) => {
                let challenge = [(header::WWW_AUTHENTICATE, r#"Basic realm="oauth""#)];
                (StatusCode::UNAUTHORIZED, challenge, body(code, description)).into_response()
            }
            Self::Protocol(code, description) => {
                (StatusCode::BAD_REQUEST, body(code, description)).into_response()
            }
            Self::Other(accounts::Error::TooManyAttempts(wait)) => {
                let wait = [(header::RETRY_AFTER, wait.as_secs() + 1)];
                (
                    StatusCode::TOO_MANY_REQUESTS,
                    wait,
                    body("temporarily_unavailable", "too many requests"),
                )
                    .into_response()
            }
            // `Refusal::from` logs database and internal errors.
            Self::Other(error) => match Refusal::from(error).status() {
                status @ StatusCode::SERVICE_UNAVAILABLE => {
                    (status, body("temporarily_unavailable", "try again later")).into_response()
                }
                _ => (
                    StatusCode::INTERNAL_SERVER_ERROR,
                    body("server_error", "the server has a fault"),
                )
                    .into_response(),
            },
        }
    }
}

/// For any origin, and never with cookies.
pub async fn with_cors(request: Request, next: Next) -> Response {
    let mut response = if request.method() == Method::OPTIONS {
        // The wildcard does not stand for `Authorization`.
        let allowed = [
            (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"),
            (
                header::ACCESS_CONTROL_ALLOW_HEADERS,
                "authorization, content-type, mcp-protocol-version, *",
            ),
            (header::ACCESS_CONTROL_MAX_AGE, "7200"),
        ];
        (StatusCode::NO_CONTENT, allowed).into_response()
    } else {
        next.run(request).await
    };
    let headers = response.headers_mut();
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"));
    headers.insert(
        header::ACCESS_CONTROL_EXPOSE_HEADERS,
        HeaderValue::from_static("www-authenticate, retry-after"),
    );
    response
}
