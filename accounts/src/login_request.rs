//! A browser's request for a log-in mail. Nothing here looks the account up, so known and unknown
//! addresses cost and answer the same. The mail worker finds out which it is.

use crate::db::Tx;
use crate::limits::Limit;
use crate::mail::{Intent, Letter, Queued, wording};
use crate::rules::Mode;
use crate::service::offered;
use crate::token::{Digest, Grant};
use crate::user::HashedPassword;
use crate::{Accounts, Client, EmailAddress, Error, Result, login_code, sql, user};

#[derive(sqlx::FromRow)]
pub(crate) struct LoginRequest {
    pub id: i64,
    pub email: String,
    pub browser: Digest,
    pub registering: bool,
    /// Typed at registration. It applies only if this request's own browser confirms.
    pub hashed_password: Option<HashedPassword>,
}

pub(crate) async fn find(tx: &mut Tx, id: Option<i64>) -> Result<Option<LoginRequest>> {
    tx.optional(sql!("SELECT * FROM login_requests WHERE id = $1", id)).await
}

impl Accounts {
    pub async fn request_login_link(&self, email: &str, client: &Client) -> Result<()> {
        offered(self.config.mode.offers_links())?;
        self.request_mail(&EmailAddress::parse(email)?, false, None, client).await
    }

    /// Mails a log-in link to someone who has forgotten their password.
    pub async fn request_password_reset(&self, email: &str, client: &Client) -> Result<()> {
        offered(self.config.mode == Mode::Password)?;
        self.request_mail(&EmailAddress::parse(email)?, false, None, client).await
    }

    /// The address for which this browser last asked.
    pub async fn awaited_email(&self, client: &Client) -> Result<Option<String>> {
        Ok(self.latest_request(client).await?.map(|request| request.email))
    }

    /// Repeats this browser's last request.
    pub async fn send_again(&self, client: &Client) -> Result<()> {
        offered(self.config.mode.has_mail())?;
        let request = self.latest_request(client).await?.ok_or(Error::InvalidLink)?;
        let email = EmailAddress::parse(&request.email)?;
        self.request_mail(&email, request.registering, request.hashed_password.as_ref(), client)
            .await
    }

    async fn latest_request(&self, client: &Client) -> Result<Option<LoginRequest>> {
        let browser = client.browser.digest();
        self.db
            .optional(sql!(
                "SELECT * FROM login_requests WHERE browser = $1 ORDER BY id DESC LIMIT 1",
                browser
            ))
            .await
    }

    async fn request_mail(
        &self,
        email: &EmailAddress,
        registering: bool,
        password: Option<&HashedPassword>,
        client: &Client,
    ) -> Result<()> {
        self.count(Limit::MAIL_PER_CLIENT, &client.network()).await?;
        let mut tx = self.db.begin().await?;
        self.open_login_request(&mut tx, email, registering, password, client).await?;
        tx.commit().await
    }

    pub(crate) async fn open_login_request(
        &self,
        tx: &mut Tx,
        email: &EmailAddress,
        registering: bool,
        password: Option<&HashedPassword>,
        client: &Client,
    ) -> Result<()> {
        let now = self.now();
        if let Some(wait) = self.hit(tx, Limit::LOGIN_MAIL_PER_ADDRESS, email.key()).await? {
            // With no live link the owner would be locked out, so one more is always allowed.
            let (live_until,): (Option<crate::Time>,) = tx
                .one(sql!(
                    "SELECT max(expires_at) FROM login_requests WHERE email_key = $1",
                    email.key()
                ))
                .await?;
            if let Some(live_until) = live_until.filter(|&until| until > now) {
                return Err(Limit::LOGIN_MAIL_PER_ADDRESS.refusal(wait.min(now.until(live_until))));
            }
        }
        let (id,): (i64,) = tx
            .one(sql!(
                "INSERT INTO login_requests (email, email_key, browser, registering, hashed_password, expires_at)
                 VALUES ($1, $2, $3, $4, $5, $6) RETURNING id",
                email.as_str(), email.key(), client.browser.digest(), registering, password.cloned(),
                now + self.config.link_lifetime,
            ))
            .await?;
        self.queue_mail(tx, Intent::LogIn, email, None, Some(id), None).await
    }

    /// Mints the link and code for a queued request. An unknown address gets no mail.
    pub(crate) async fn write_login_mail(
        &self,
        tx: &mut Tx,
        mail: &Queued,
    ) -> Result<Option<Letter>> {
        let email = EmailAddress::parse(&mail.email)?;
        let user = user::lock_by_email(tx, &email).await?;
        let Some(request) = find(tx, mail.subject_id).await? else { return Ok(None) };
        let Some(user) = user.filter(|user| user.disabled_at.is_none()) else {
            let held_until =
                if request.registering { self.held_until(tx, &email).await? } else { None };
            return Ok(held_until.map(|until| wording::address_held(&self.config, email, until)));
        };

        let mut grant = Grant {
            user_id: user.id,
            context: "login",
            sent_to: &user.email,
            subject_id: Some(request.id),
            lifetime: self.config.link_lifetime,
        };
        let link = self.mint_link(tx, "/users/log-in", &grant).await?;
        let code = login_code::random();
        grant.context = "code";
        self.grant(tx, &self.code_digest(&code, &request.browser), &grant).await?;

        let write = match (user.is_unclaimed(), request.registering, self.config.mode) {
            (true, ..) => wording::confirm_account,
            (false, true, _) => wording::already_registered,
            (false, false, Mode::Password) => wording::reset_password,
            (false, false, _) => wording::log_in,
        };
        // To the account's own spelling of the address, whatever spelling the asker typed.
        Ok(Some(write(&self.config, user.address()?, link, code)))
    }
}
