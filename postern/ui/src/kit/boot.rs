//! What the first page carries from the server to the browser.

use accounts::rules::{Mode, Registration};
use serde::{Deserialize, Serialize};

use super::reply::{Refill, Toast, Viewer};

/// The settings that pages need. Every visitor can read them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Site {
    /// For the header and for each page's title.
    pub name: String,
    /// Where the site's name leads, and where a visitor goes after logging out.
    pub home: String,
    /// Where a visitor goes after logging in, unless they were on their way somewhere else.
    pub signed_in: String,
    /// The ways in that the site offers.
    pub mode: Mode,
    /// Whether strangers may make an account.
    pub registration: Registration,
    /// Whether users may make tokens for their programs.
    pub has_api_tokens: bool,
    /// Whether this browser may open the development mailbox.
    pub has_mailbox: bool,
    /// The domain that passkeys belong to. `None` if the site's address is an IP address.
    pub passkey_host: Option<String>,
    /// The terms that people have to accept, if there are any.
    #[serde(default)]
    pub terms_url: Option<String>,
    /// The privacy policy, if the settings name one.
    #[serde(default)]
    pub privacy_url: Option<String>,
    /// Whether a `<BotCheck/>` does anything.
    #[serde(default)]
    pub checks_for_bots: bool,
    /// The names of the extensions that are on. `None` while the server lists its routes, and does not know.
    #[serde(default)]
    pub extensions: Option<Vec<String>>,
}

/// What the server knew when it rendered the first page.
#[derive(Default, Serialize, Deserialize)]
pub struct Boot {
    /// It stays the same for as long as the document.
    pub site: Site,
    /// `None` for a stranger.
    pub viewer: Option<Viewer>,
    /// Left for this page by an earlier request.
    pub toast: Option<Toast>,
    /// The plain form that has just been refused, if one has.
    pub refill: Option<Refill>,
    /// From the earlier steps of a log-in.
    #[serde(default)]
    pub so_far: SoFar,
}

/// What a visitor has given on their way in, so that no later step asks for it again.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SoFar {
    /// The address that they last typed, or nothing.
    pub email: String,
    /// Whether they have ticked "Keep me logged in".
    pub remember: bool,
}

impl SoFar {
    /// The field in which a link, or a form without the box, says whether the one on its page is ticked.
    pub const TICK: &str = "_remember";
}

/// In Leptos's context while the server lists its routes: the names of the extensions that are on.
#[derive(Clone)]
pub struct ExtensionsOn(pub Vec<String>);
