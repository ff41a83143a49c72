//! How an application changes the look of all mail.

use super::{Letter, Mail};
use crate::{Accounts, Result};

/// The look of a mail's HTML part. The plain text part stays as it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MailStyle {
    /// The absolute URL of an image, which is shown above the site's name.
    pub logo: Option<String>,
    /// Replaces the built-in layout.
    pub layout: Option<MailLayout>,
}

/// Returns the whole HTML document of a mail.
pub type MailLayout = fn(&Layout<'_>) -> String;

/// What a [`MailLayout`] is given. Every field is already escaped, and so can go into HTML as it is.
#[non_exhaustive]
pub struct Layout<'a> {
    /// The site's name.
    pub site: &'a str,
    pub subject: &'a str,
    /// For the `lang` attribute, such as `de`.
    pub language: &'a str,
    /// For the `dir` attribute: `ltr` or `rtl`.
    pub direction: &'a str,
    pub logo: Option<&'a str>,
    /// The paragraphs, with any button or code.
    pub body: &'a str,
}

impl Accounts {
    pub fn with_mail_style(self, style: MailStyle) -> Self {
        self.with_part(style)
    }

    /// Lays `letter` out in the site's style.
    pub fn lay_out(&self, letter: Letter) -> Result<Mail> {
        letter.lay_out_with(&self.config, self.part(), self.now())
    }
}
