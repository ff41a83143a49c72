//! The pages that mail links to. All but the last are followed by a token.

pub const LOG_IN: &str = "/users/log-in";
pub const CONFIRM_EMAIL: &str = "/users/settings/confirm-email";
pub const UNDO_EMAIL_CHANGE: &str = "/users/undo-email-change";
pub const DEVICES: &str = "/users/settings/devices";
