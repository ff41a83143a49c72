//! The site's addresses.

pub use accounts::rules::paths::*;

/// Where a visitor goes after logging in, unless they were on their way somewhere else.
pub const SIGNED_IN: &str = "/";

pub const HOME: &str = "/";
pub const REGISTER: &str = "/users/register";
pub const FORGOT_PASSWORD: &str = "/users/forgot-password";
pub const CHECK_EMAIL: &str = "/users/check-email";
pub const TWO_STEP: &str = "/users/two-step";
pub const SETTINGS: &str = "/users/settings";
pub const SECURITY: &str = "/users/settings/security";
pub const DATA: &str = "/users/settings/data";
pub const DOWNLOAD: &str = "/users/settings/data/download";
pub const MAILBOX: &str = "/dev/mailbox";

/// The pages that a visitor may pass between asking for a guarded one and reaching it. So may a
/// log-in link's, and a new password is chosen in the settings.
pub const WAY_IN: &[&str] =
    &[LOG_IN, REGISTER, FORGOT_PASSWORD, CHECK_EMAIL, TWO_STEP, SETTINGS, MAILBOX];
