//! How guesses at a second step are counted, so that they are few in all and yet nobody else's can
//! lock the owner out.

use crate::limits::{Guess, Limit};
use crate::logins::enter::Method;
use crate::logins::known_browsers::of_browser;
use crate::{Accounts, Client, Result};

impl Limit {
    pub const SECOND_STEPS_PER_ACCOUNT: Self = Self::new("second-steps", 10, 15);
    pub const SECOND_STEPS_PER_DAY: Self = Self::new("daily-second-steps", 30, 24 * 60);
    pub const SECOND_STEPS_OF_KNOWN_BROWSERS: Self = Self::new("known-second-steps", 20, 15);
    pub const DAILY_SECOND_STEPS_OF_KNOWN_BROWSERS: Self =
        Self::new("daily-known-second-steps", 60, 24 * 60);
    pub const SECOND_STEPS_BEFORE_A_WARNING: Self = Self::new("wrong-second-steps", 9, 24 * 60);
    /// Codes given to turn the app on. Just after that, a right one brings new recovery codes.
    pub const FIRST_CODES_PER_ACCOUNT: Self = Self::new("first-codes", 20, 10);
    pub const WARNINGS_PER_ACCOUNT: Self = Self::new("warnings", 1, 24 * 60);
}

/// The counts of an account's second steps. Whoever has only the password or a provider must not use up the
/// guesses of the owner, who can come by mail or from a browser that has logged in before.
pub(super) const AFTER_PASSWORD: &str = "password";
pub(super) const AFTER_MAIL: &str = "mail";

pub(super) fn subject(way: &str, user_id: i64) -> String {
    format!("{way} {user_id}")
}

impl Accounts {
    pub(crate) async fn guess_second_step(
        &self,
        user_id: i64,
        email_key: &str,
        first_factor: Method,
        client: &Client,
    ) -> Result<Guess> {
        let way = if first_factor.stands_alone() { AFTER_PASSWORD } else { AFTER_MAIL };
        if self.known_to(email_key, client).await?.is_some() {
            let (own, all) = (of_browser(user_id, &client.browser.digest()), user_id.to_string());
            let limits = [
                (Limit::SECOND_STEPS_PER_ACCOUNT, own.as_str()),
                (Limit::SECOND_STEPS_PER_DAY, &own),
                (Limit::SECOND_STEPS_OF_KNOWN_BROWSERS, &all),
                (Limit::DAILY_SECOND_STEPS_OF_KNOWN_BROWSERS, &all),
            ];
            match self.try_guess(&limits).await? {
                Ok(guess) => return Ok(guess),
                // Other browsers have used up what they share, which must not close the way by mail.
                Err((2.., _)) if way == AFTER_MAIL => {}
                Err((index, wait)) => return Err(limits[index].0.refusal(wait)),
            }
        }
        let subject = subject(way, user_id);
        self.guess(&[
            (Limit::SECOND_STEPS_PER_ACCOUNT, &subject),
            (Limit::SECOND_STEPS_PER_DAY, &subject),
        ])
        .await
    }
}
