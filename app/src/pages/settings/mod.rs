//! The settings pages. Each, and each of its server functions, needs recent authentication.

mod account;
mod authenticator;
mod data;
mod devices;
mod passkeys;
mod recovery_codes;
mod security;

pub use account::Account;
pub use data::Data;
pub use devices::Devices;
pub use security::Security;
