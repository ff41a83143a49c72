//! A mailed link that leads nowhere, because a mail program or a person has added to its end.

use accounts::Token;
use ui::paths;

/// The path that was mailed, if `path` begins with one.
pub fn mend(path: &str) -> Option<String> {
    let with_token = |page: &str| {
        let token = Token::in_link(path.strip_prefix(page)?.strip_prefix('/')?)?;
        Some(format!("{page}/{}", token.reveal()))
    };
    let is_devices = path
        .strip_prefix(paths::DEVICES)
        .is_some_and(|rest| rest.starts_with(|c: char| !c.is_ascii_alphanumeric() && c != '/'));
    [paths::LOG_IN, paths::CONFIRM_EMAIL, paths::UNDO_EMAIL_CHANGE, paths::INVITATION]
        .into_iter()
        .find_map(with_token)
        .or_else(|| is_devices.then(|| paths::DEVICES.to_owned()))
        .filter(|mended| mended != path)
}
