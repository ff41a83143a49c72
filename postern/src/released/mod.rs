//! The paths and traits of earlier releases, as thin covers over the library. Nothing else in Postern uses
//! them, and a new application needs none of them.

mod app;
#[cfg(feature = "ssr")]
mod application;
#[cfg(feature = "ssr")]
mod server;

#[cfg(feature = "ssr")]
pub use {anyhow, application::Application, clap};

pub mod in_prelude {
    #[cfg(feature = "passkeys")]
    pub use ui::account::passkeys::button as passkey;
}

pub mod in_browser {
    #[cfg(feature = "passkeys")]
    pub use ui::account::passkeys::webauthn;
    pub use ui::kit::ui::{call, fall_back_to_plain_pages_on_panic, parse, post, repeat};
}
