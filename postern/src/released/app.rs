/// Gives the starter's `app` crate the modules that it had while Postern was inside it.
#[doc(hidden)]
#[macro_export]
#[allow(clippy::crate_in_macro_def, reason = "it is the application's crate that is meant")]
macro_rules! released_paths_of_app {
    () => {
        pub use $crate::released::in_browser as browser;
        pub use $crate::ui::kit::reply;
        pub use $crate::ui::{account, t_view};

        pub mod kit {
            pub use $crate::ui::kit::*;

            pub mod prelude {
                pub use $crate::ui::kit::prelude::*;

                pub use crate::paths;
            }
        }

        pub mod components {
            #[allow(unused_imports)]
            pub use $crate::released::in_prelude::*;
            pub use $crate::ui::kit::components::*;
        }

        pub mod pages {
            pub use crate::site::*;
        }

        pub mod ui {
            pub use $crate::ui::kit::boot::{Boot, Site};
            pub use $crate::ui::kit::reply::Viewer;
            pub use $crate::ui::kit::ui::{Cause, Ui};
        }

        #[cfg(feature = "ssr")]
        pub mod request {
            pub use $crate::ui::kit::visit::*;

            pub use crate::endpoints::PUBLIC_ENDPOINTS;
        }

        #[cfg(feature = "ssr")]
        pub mod endpoints {
            pub use $crate::ui::endpoints::account_endpoints;
            use $crate::ui::endpoints::gather_public;

            use crate::site::public_endpoints::PUBLIC_ENDPOINTS as OWN;

            pub const PUBLIC_ENDPOINTS: &[&str] = &{
                let mut names = [""; gather_public(OWN, &mut [])];
                gather_public(OWN, &mut names);
                names
            };
        }

        #[cfg(feature = "ssr")]
        pub mod shell {
            use $crate::prelude::{AnyView, IntoView};
            use $crate::ui::shell::Plain;
            pub use $crate::ui::shell::{Assets, escape_title_in};

            pub fn shell(assets: &Assets) -> impl IntoView + use<> {
                crate::shell(assets.clone())
            }

            pub fn error_page(
                assets: &Assets,
                site_name: &str,
                heading: &'static str,
                message: &str,
            ) -> String {
                Plain { assets, site_name, home: crate::paths::HOME }.error_page(heading, message)
            }

            pub fn plain_page(
                assets: &Assets,
                site_name: &str,
                path: &str,
                content: (String, AnyView),
            ) -> String {
                Plain { assets, site_name, home: crate::paths::HOME }.page(path, content)
            }
        }
    };
}
