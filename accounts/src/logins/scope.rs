//! Who is calling: the log-in behind a cookie, decided by its row on every request.

use std::time::Duration;

use languages::{Language, t};

use crate::base::clock::MINUTE;
use crate::base::token::Digest;
use crate::db::{Columns, FromColumns, Read, Tx};
use crate::{Accounts, Client, Error, Result, Time, User, sql, users};

/// A log-in's last use is written at most this often.
const USE_RESOLUTION: Duration = MINUTE.saturating_mul(5);

/// The caller of a page or server function. A team would go here.
#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Scope {
    #[sqlx(flatten)]
    pub user: User,
    #[sqlx(flatten)]
    pub login: Login,
}

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Login {
    #[sqlx(rename = "login_id")]
    pub id: i64,
    pub(crate) token: Digest,
    pub authenticated_at: Time,
    pub remember: bool,
    pub started_at: Time,
    pub last_used_at: Time,
    pub(super) expires_at: Time,
    /// It passed a second step, or used a passkey.
    pub has_two_factors: bool,
    /// The caller is a program with an API token, and no browser.
    pub is_api_token: bool,
}

impl FromColumns for Scope {
    fn from_columns(columns: &Columns<'_>) -> rusqlite::Result<Self> {
        let login = Login {
            id: columns.get("login_id")?,
            token: Digest(columns.get("token")?),
            authenticated_at: columns.get("authenticated_at")?,
            remember: columns.get("remember")?,
            started_at: columns.get("started_at")?,
            last_used_at: columns.get("last_used_at")?,
            expires_at: columns.get("expires_at")?,
            has_two_factors: columns.get("has_two_factors")?,
            is_api_token: columns.get("is_api_token")?,
        };
        Ok(Self { user: User::from_columns(columns)?, login })
    }
}

impl Scope {
    pub fn has_role(&self, role: &str) -> bool {
        self.user.roles.contains(role)
    }

    /// For a change to the account that needs no recent authentication, but is not a program's to make.
    pub(crate) fn in_a_browser(&self) -> Result<&Self> {
        if self.login.is_api_token { Err(Error::NotLoggedIn) } else { Ok(self) }
    }
}

impl Accounts {
    /// Begins a change to the caller's own account, and returns the user as they now are.
    ///
    /// It fails if the log-in has ended since the request began, so that a request in flight
    /// cannot act after a log-out.
    pub async fn begin_as(&self, scope: &Scope) -> Result<(Tx, User)> {
        let mut tx = self.db.begin().await?;
        let user = users::lock_enabled(&mut tx, scope.user.id).await?.ok_or(Error::NotLoggedIn)?;
        if !tx
            .exists(sql!("SELECT 1 FROM users_tokens WHERE token = $1", scope.login.token))
            .await?
        {
            return Err(Error::NotLoggedIn);
        }
        Ok((tx, user))
    }

    /// Likewise, for a change to its factors, or to its address, whose undo removes them. Otherwise an
    /// administrator's password or mailbox alone would be enough to get a second factor.
    pub(crate) async fn begin_changing_factors(&self, scope: &Scope) -> Result<(Tx, User)> {
        let (mut tx, user) = self.begin_as(scope).await?;
        if user.roles.contains(users::Roles::ADMIN) && !scope.login.has_two_factors {
            for feature in self.features() {
                if feature.has_a_strong_way_in(self, &mut tx, &user, scope.login.started_at).await?
                {
                    return Err(Error::refused(t!(
                        "As an administrator, log in with your passkey to change this."
                    )));
                }
            }
        }
        Ok((tx, user))
    }

    /// Changes the language of the caller's account.
    pub async fn change_language(&self, scope: &Scope, language: Language) -> Result<()> {
        let (mut tx, user) = self.begin_as(scope.in_a_browser()?).await?;
        tx.execute(sql!(
            "UPDATE users SET language = $2, updated_at = $3 WHERE id = $1",
            user.id,
            language.tag(),
            self.now(),
        ))
        .await?;
        tx.commit().await
    }

    /// Notes a use, and extends a browser's log-in. Returns how long it now lasts, if that has changed.
    pub async fn extend_login(&self, login: &Login, client: &Client) -> Result<Option<Duration>> {
        let now = self.now();
        if login.last_used_at.until(now) < USE_RESOLUTION.min(self.config.session_lifetime / 10) {
            return Ok(None);
        }
        let ends = if login.is_api_token {
            login.expires_at
        } else {
            self.login_ends(login.started_at, now)
        };
        let ip = client.ip.to_string();
        // An update, so that a slow request cannot bring back a log-in that has ended.
        // Boxed, or each request would carry and copy the state of this rare work.
        let extended = Box::pin(self.db.execute(sql!(
            "UPDATE users_tokens SET last_used_at = $2, expires_at = $3, ip = $4, proof = NULL
             WHERE token = $1",
            login.token,
            now,
            ends,
            ip,
        )))
        .await?;
        Ok((extended == 1).then(|| now.until(ends)))
    }

    pub fn is_recently_authenticated(&self, scope: &Scope) -> bool {
        !scope.login.is_api_token
            && self.now() < scope.login.authenticated_at + self.config.recent_auth_window
    }

    pub(crate) fn login_ends(&self, started_at: Time, last_used_at: Time) -> Time {
        (last_used_at + self.config.session_lifetime)
            .min(started_at + self.config.session_max_lifetime)
    }
}
