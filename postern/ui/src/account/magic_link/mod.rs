//! Logging in by a mailed link or code.

pub mod ask;
pub mod check_email;
pub mod forgot_password;
pub mod link;

use leptos_router::path;

use super::feature::{Feature, route};

pub const FEATURE: Feature = Feature {
    routes: || {
        vec![
            route(path!("/users/log-in/:token"), link::LogInLink),
            route(path!("/users/check-email"), check_email::CheckEmail),
            route(path!("/users/forgot-password"), forgot_password::ForgotPasswordPage),
        ]
    },
    public: &[
        "request-link",
        "load-log-in-link",
        "log-in-with-link",
        "load-check-email",
        "log-in-with-code",
        "send-again",
        "use-another-address",
        "load-forgot-password",
        "forgot-password",
    ],
    ..Feature::NOTHING
};
