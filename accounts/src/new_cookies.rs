//! Ending every other log-in includes any copy of this browser's own cookies, so both that name it
//! are replaced.

use std::time::Duration;

use crate::db::{Read, Tx};
use crate::log_in::{KNOWN_BROWSER_LIFETIME, LoginCookie};
use crate::token::Digest;
use crate::{Accounts, Client, Error, Result, Scope, Time, Token, sql};

/// One press of a button, by which its repeat is recognised: a browser that threw the first answer
/// away still has the old cookies. It takes a `secret` that a copy of the cookies does not give.
pub(crate) struct Press {
    proof: Digest,
    browser: Token,
}

impl Accounts {
    pub(crate) fn press(&self, secret: &str, client: &Client) -> Press {
        let login = client.login.as_ref().map(Token::reveal).unwrap_or_default();
        let all = format!("{login} {} {secret}", client.browser.reveal());
        let digest = |purpose: &str| self.config.keys.digest(purpose, all.as_bytes());
        Press { proof: digest("pressed"), browser: Token::from_digest(&digest("next-browser")) }
    }

    pub(crate) async fn replace_cookies(
        &self,
        tx: &mut Tx,
        scope: &Scope,
        press: Press,
        client: &Client,
    ) -> Result<LoginCookie> {
        let (now, token, browser) = (self.now(), Token::random(), press.browser.digest());
        let login = tx
            .optional(sql!(
                "UPDATE users_tokens SET token = $2, browser = $3, proof = $4, last_used_at = $5
                 WHERE id = $1 RETURNING remember, expires_at",
                scope.login.id,
                token.digest(),
                browser,
                press.proof,
                now,
            ))
            .await?;
        let (remember, ends): (bool, Time) = login.ok_or(Error::NotLoggedIn)?;
        tx.execute(sql!(
            "DELETE FROM known_browsers WHERE user_id = $1 AND browser = $2",
            scope.user.id,
            client.browser.digest(),
        ))
        .await?;
        self.know_browser(tx, scope.user.id, &browser).await?;
        let cookie = LoginCookie::new(token, remember, now.until(ends));
        Ok(LoginCookie { browser: Some(press.browser), ..cookie })
    }

    /// Answers a repeat of `press`, if that was made within `window`.
    pub(crate) async fn repeat_press(
        &self,
        press: Press,
        window: Duration,
    ) -> Result<Option<LoginCookie>> {
        let (now, token) = (self.now(), Token::random());
        let mut tx = self.db.begin().await?;
        let login: Option<(bool, Time)> = tx
            .optional(sql!(
                "UPDATE users_tokens SET token = $1 WHERE browser = $2 AND proof = $3 AND last_used_at > $4
                 RETURNING remember, expires_at",
                token.digest(), press.browser.digest(), press.proof, now - window,
            ))
            .await?;
        let Some((remember, ends)) = login else { return Ok(None) };
        tx.commit().await?;
        let cookie = LoginCookie::new(token, remember, now.until(ends));
        Ok(Some(LoginCookie { browser: Some(press.browser), ..cookie }))
    }

    pub(crate) async fn know_browser(
        &self,
        tx: &mut Tx,
        user_id: i64,
        browser: &Digest,
    ) -> Result<()> {
        tx.execute(sql!(
            "INSERT INTO known_browsers (user_id, browser, expires_at) VALUES ($1, $2, $3)
             ON CONFLICT (user_id, browser) DO UPDATE SET expires_at = $3",
            user_id,
            browser,
            self.now() + KNOWN_BROWSER_LIFETIME,
        ))
        .await?;
        Ok(())
    }
}
