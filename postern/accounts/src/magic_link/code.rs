//! Logging in by the code in a log-in mail, for mail that is read on another device.

use languages::t;

use crate::base::event::Event;
use crate::base::token::{Digest, normalise_code, random_code};
use crate::db::Read;
use crate::limits::Limit;
use crate::logins::enter::{Entry, Method, Proof};
use crate::logins::{mailed_tokens, request};
use crate::service::offered;
use crate::{Accounts, Client, Error, Result, sql, users};

/// No vowels, so no words; no digits to mistake for letters.
const ALPHABET: &[u8] = b"BCDFGHJKLMNPQRSTVWXZ";
const MAX_TRIES: i64 = 5;

pub(crate) fn random() -> String {
    random_code(ALPHABET, 8, 4)
}

impl Accounts {
    /// The browser is part of the digest, so a code means nothing in any other.
    pub(crate) fn code_digest(&self, code: &str, browser: &Digest) -> Digest {
        self.config
            .keys
            .digest("login-code", &[&browser.0, normalise_code(code).as_bytes()].concat())
    }

    pub async fn log_in_with_code(
        &self,
        code: &str,
        remember: bool,
        client: &Client,
    ) -> Result<Entry> {
        offered(self.config.mode.has_mail())?;
        if code.trim().is_empty() {
            return Err(Error::field("code", t!("Code can't be blank.")));
        }
        let browser = client.browser.digest();
        let digest = self.code_digest(code, &browser);
        let guess = self.guess(&[(Limit::GUESSES_PER_CLIENT, &client.network())]).await?;

        let open = self.count_try(&browser).await?;
        let entry = match self.redeem_code(&digest, &open, remember, client).await? {
            Some(entry) => Some(entry),
            None => self.repeat_entry(&digest, client).await?,
        };
        if let Some(entry) = entry {
            self.forgive(guess).await?;
            Ok(entry)
        } else if let Some((latest,)) = open.iter().max() {
            self.record_wrong_code(*latest, client).await?;
            Err(Error::field("code", t!("Code is invalid or it has expired.")))
        } else if self.awaited_email(client).await?.is_some() {
            Err(Error::field(
                "code",
                t!(
                    "Too many attempts, so this code is now invalid. Use the link in the email, or send it again."
                ),
            ))
        } else {
            Err(Error::refused(t!("The code is invalid or it has expired.")))
        }
    }

    /// Returns the browser's requests that had a try left. It is counted first and by itself, so that
    /// parallel guesses get no extra ones, and row by row, as this holds no account's lock.
    async fn count_try(&self, browser: &Digest) -> Result<Vec<(i64,)>> {
        let requests: Vec<(i64,)> = self
            .db
            .all(sql!(
                "SELECT id FROM login_requests WHERE browser = $1 AND tries < $2",
                browser,
                MAX_TRIES
            ))
            .await?;
        let mut open: Vec<(i64,)> = Vec::new();
        for (id,) in requests {
            let counted = self
                .db
                .execute(sql!(
                    "UPDATE login_requests SET tries = tries + 1 WHERE id = $1 AND tries < $2",
                    id,
                    MAX_TRIES
                ))
                .await?;
            open.extend((counted == 1).then_some((id,)));
        }
        Ok(open)
    }

    async fn record_wrong_code(&self, request_id: i64, client: &Client) -> Result<()> {
        let owner: Option<(i64,)> = self
            .db
            .optional(sql!(
                "SELECT u.id FROM login_requests r JOIN users u ON u.email_key = r.email_key
                 WHERE r.id = $1 AND u.disabled_at IS NULL",
                request_id,
            ))
            .await?;
        self.record_failure(owner.map(|(id,)| id), Event::WrongCode, client).await
    }

    async fn redeem_code(
        &self,
        digest: &Digest,
        open: &[(i64,)],
        remember: bool,
        client: &Client,
    ) -> Result<Option<Entry>> {
        let code: Option<(i64, i64, String)> = self
            .db
            .optional(sql!(
                "SELECT user_id, subject_id, sent_to FROM users_tokens
                 WHERE token = $1 AND context = 'code' AND expires_at > $2",
                digest,
                self.now(),
            ))
            .await?;
        let Some((user_id, request_id, sent_to)) = code.filter(|code| open.contains(&(code.1,)))
        else {
            return Ok(None);
        };
        let mut tx = self.db.begin().await?;
        let Some(user) = users::lock_enabled(&mut tx, user_id).await? else { return Ok(None) };
        if !user.has_mailbox(&sent_to) || !mailed_tokens::spend(&mut tx, digest).await? {
            return Ok(None);
        }
        let request = request::find(&mut tx, Some(request_id)).await?;
        let proof = Proof {
            spent: Some(digest.clone()),
            request: Some(request_id),
            sent_to: Some(sent_to),
            chosen_password: request.and_then(|request| request.hashed_password),
            ..Proof::new(Method::Code, remember)
        };
        self.enter(tx, &user, proof, client).await.map(Some)
    }
}
