//! The routes. Each page's file holds its view and its server functions.

mod check_email;
mod confirm_email;
mod forgot_password;
mod home;
mod log_in;
mod log_in_link;
mod mailbox;
mod not_found;
mod passkey_log_in;
mod register;
mod settings;
mod two_step;
mod undo_email_change;

use leptos::prelude::*;
use leptos_router::components::{FlatRoutes, Route};
use leptos_router::path;

#[component]
pub fn Pages() -> impl IntoView {
    view! {
        <FlatRoutes fallback=not_found::NotFound>
            <Route path=path!("/") view=home::Home />
            <Route path=path!("/users/register") view=register::RegisterPage />
            <Route path=path!("/users/log-in") view=log_in::LogIn />
            <Route path=path!("/users/log-in/:token") view=log_in_link::LogInLink />
            <Route path=path!("/users/forgot-password") view=forgot_password::ForgotPasswordPage />
            <Route path=path!("/users/check-email") view=check_email::CheckEmail />
            <Route path=path!("/users/two-step") view=two_step::TwoStep />
            <Route path=path!("/users/settings") view=settings::Account />
            <Route path=path!("/users/settings/security") view=settings::Security />
            <Route path=path!("/users/settings/devices") view=settings::Devices />
            <Route path=path!("/users/settings/data") view=settings::Data />
            <Route path=path!("/users/settings/confirm-email/:token") view=confirm_email::ConfirmEmailPage />
            <Route path=path!("/users/undo-email-change/:token") view=undo_email_change::UndoPage />
            <Route path=path!("/dev/mailbox") view=mailbox::Mailbox />
        </FlatRoutes>
    }
}
