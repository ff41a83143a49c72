//! Rules that the server enforces and the browser checks as people type.

mod date;
mod email;
mod keyboard;
mod mode;
mod name;
mod number;
mod password;
pub mod paths;
mod registration;

pub use date::Date;
pub use email::{check_email, check_mailbox, plain_email, trim_email};
pub use keyboard::{ascii_form, plain_form};
pub use mode::Mode;
pub use name::unfit_for_a_name;
pub use number::{plain_decimal, whole_number};
pub use password::{PASSWORD_HINT, check_confirmation, check_password};
pub use registration::Registration;
use serde::{Deserialize, Serialize};

/// The outcome of a rule: nothing, or a sentence for the visitor.
pub type Verdict = Result<(), &'static str>;

pub const BLANK: &str = languages::later!("This can't be blank.");

/// What is wrong with one field of a form.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldError {
    pub field: String,
    pub message: String,
}

impl FieldError {
    pub fn new(field: &str, message: impl Into<String>) -> Self {
        Self { field: field.to_owned(), message: message.into() }
    }
}

/// Controls, and the formatting characters that make one text look like another.
pub fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{feff}')
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}')
}
