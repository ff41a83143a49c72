/// Gives the starter's `server` crate the modules that it had while Postern was inside it.
#[doc(hidden)]
#[macro_export]
#[allow(clippy::crate_in_macro_def, reason = "it is the application's crate that is meant")]
macro_rules! released_paths_of_server {
    () => {
        pub mod application {
            pub use $crate::released::Application;
        }

        pub mod commands {
            pub use crate::run;
        }

        pub mod running {
            use $crate::Accounts;
            use $crate::accounts::Clock;
            use $crate::accounts::mail::{Mailbox, Relay};
            use $crate::released::anyhow::Result;
            use $crate::standalone::Server;

            use crate::settings::Settings;

            pub struct Running {
                pub address: std::net::SocketAddr,
                pub accounts: Accounts,
                pub mailbox: Option<Mailbox>,
                server: Server,
            }

            impl Running {
                pub async fn start(settings: Settings, clock: Clock) -> Result<Self> {
                    let builder = crate::postern().clock(clock);
                    let server = Server::start_with(builder, settings.0, crate::router).await?;
                    let (accounts, mailbox) =
                        (server.postern.accounts().clone(), server.postern.mailbox().cloned());
                    Ok(Self { address: server.address, accounts, mailbox, server })
                }

                pub async fn stop(self) {
                    self.server.stop().await;
                }
            }

            pub async fn open_accounts(settings: &Settings, clock: Clock) -> Result<Accounts> {
                Ok(crate::postern().clock(clock).open_with(settings).await?)
            }

            pub fn relay(settings: &Settings) -> Result<Option<Relay>> {
                Ok(settings.relay()?)
            }
        }

        pub mod settings {
            use std::collections::HashMap;

            use $crate::released::clap::{Arg, ArgMatches};
            pub use $crate::settings::{BadSettings, NEEDED_TO_SERVE, Setting, read_dot_env};

            pub struct Settings(pub(crate) $crate::settings::Settings);

            impl Settings {
                pub fn read(
                    given: &HashMap<String, String>,
                    development: bool,
                    needed: &[&str],
                ) -> Result<Self, BadSettings> {
                    crate::postern().catalogue().read(given, development, needed).map(Self)
                }
            }

            impl std::ops::Deref for Settings {
                type Target = $crate::settings::Settings;

                fn deref(&self) -> &Self::Target {
                    &self.0
                }
            }

            impl std::ops::DerefMut for Settings {
                fn deref_mut(&mut self) -> &mut Self::Target {
                    &mut self.0
                }
            }

            pub fn catalogue() -> Vec<Setting> {
                crate::postern().catalogue().all()
            }

            pub fn account_settings() -> Vec<Setting> {
                crate::postern().catalogue().of_postern()
            }

            pub fn flags() -> impl Iterator<Item = Arg> {
                crate::postern().catalogue().flags()
            }

            pub fn given(flags: &ArgMatches) -> Result<HashMap<String, String>, BadSettings> {
                crate::postern().catalogue().given(flags)
            }

            pub fn near_misses<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
                crate::postern().catalogue().near_misses(names)
            }

            pub fn misspelt_names() -> Vec<String> {
                crate::postern().catalogue().misspelt_names()
            }
        }
    };
}
