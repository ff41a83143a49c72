use languages::t;

use crate::rules::{is_invisible, unfit_for_a_name};
use crate::{Error, Result};

const MAX_LENGTH: usize = 60;

/// What a visitor has typed to name a thing of theirs. The error belongs to the field `name`.
pub fn given_name(typed: &str) -> Result<&str> {
    let name = typed.trim();
    let fault: String = if name.chars().all(|c| is_invisible(c) || c.is_whitespace()) {
        t!("Name can't be blank.").to_owned()
    } else if name.chars().count() > MAX_LENGTH {
        t!(
            "Name should be at most {count} character."
                | "Name should be at most {count} characters.",
            count = MAX_LENGTH
        )
    } else if unfit_for_a_name(name).is_some() {
        t!("Name can't contain control or invisible characters.").to_owned()
    } else {
        return Ok(name);
    };
    Err(Error::field("name", fault))
}
