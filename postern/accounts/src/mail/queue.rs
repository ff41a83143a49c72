use std::time::Duration;

use futures_util::future::BoxFuture;
use languages::Audience;

use super::Letter;
use super::failure::{Blame, Failure};
use crate::base::clock::{DAY, MINUTE};
use crate::base::event::Event;
use crate::db::{Param, Query, Read, Tx, padded, placeholders};
use crate::{Accounts, EmailAddress, Result, Time, sql};

/// How long a worker's hold on a mail lasts unless renewed: the delay that a crash can cause.
pub(super) const LEASE: Duration = Duration::from_secs(10);
const MAX_BACKOFF: Duration = MINUTE.saturating_mul(10);
pub(super) const NOTICE_PATIENCE: Duration = DAY.saturating_mul(7);

#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "kebab-case")]
pub enum Intent {
    LogIn,
    ConfirmEmail,
    Undo,
    Invitation,
    /// Of a change to the account, or anything that the application has to say.
    Notice,
}

#[derive(Debug, sqlx::FromRow)]
pub struct Queued {
    pub id: i64,
    pub intent: Intent,
    pub email: String,
    email_key: String,
    pub(crate) user_id: Option<i64>,
    pub(crate) subject_id: Option<i64>,
    pub(crate) event: Option<Event>,
    pub(super) letter: Option<Vec<u8>>,
    pub(super) language: Option<String>,
    pub attempts: i64,
    pub last_error: Option<String>,
    pub run_at: Time,
    pub inserted_at: Time,
}

/// Turns an intent into words, which only the features know.
pub(crate) struct Author(pub Write);

type Write =
    for<'a> fn(&'a Accounts, &'a mut Tx, &'a Queued) -> BoxFuture<'a, Result<Option<Letter>>>;

/// How many mails of each lane a worker can take.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub logins: usize,
    pub others: usize,
}

impl Room {
    pub const NONE: Self = Self { logins: 0, others: 0 };
}

impl Queued {
    pub(crate) fn to(&self) -> EmailAddress {
        EmailAddress::stored(&self.email, &self.email_key)
    }
}

impl Accounts {
    pub(crate) async fn queue_mail(
        &self,
        tx: &mut Tx,
        intent: Intent,
        to: &EmailAddress,
        user_id: Option<i64>,
        subject_id: Option<i64>,
        event: Option<Event>,
    ) -> Result<()> {
        let now = self.now();
        let patience = match intent {
            Intent::LogIn => self.config.link_lifetime,
            Intent::ConfirmEmail => self.config.email_change_lifetime,
            Intent::Undo | Intent::Invitation | Intent::Notice => NOTICE_PATIENCE,
        };
        // A stranger can cause a notice, so that is in the account's language, and not the page's.
        let was_asked_for = matches!(intent, Intent::LogIn | Intent::ConfirmEmail);
        let language = was_asked_for.then(|| Audience::current().language().tag().to_owned());
        tx.execute(sql!(
            "INSERT INTO mail_queue (intent, email, email_key, user_id, subject_id, event, language, run_at, inserted_at, expires_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $8, $9)",
            intent, to.as_str(), to.key(), user_id, subject_id, event, language, now, now + patience,
        ))
        .await?;
        tx.wake_mailer_on_commit();
        Ok(())
    }

    /// The mail that has not gone out yet, oldest first.
    pub async fn mail_queue(&self) -> Result<Vec<Queued>> {
        self.db.all(sql!("SELECT * FROM mail_queue ORDER BY id")).await
    }

    pub async fn mail_queue_length(&self) -> Result<i64> {
        let (length,) = self.db.one(sql!("SELECT count(*) FROM mail_queue")).await?;
        Ok(length)
    }

    pub(super) async fn has_due_mail(&self, room: Room) -> Result<bool> {
        let (now, logins, others) = (self.now(), room.logins > 0, room.others > 0);
        if !logins && !others {
            return Ok(false);
        }
        self.db
            .exists(sql!(
                "SELECT 1 FROM mail_queue WHERE run_at <= $1 AND expires_at > $1
                     AND CASE intent WHEN 'log-in' THEN $2 ELSE $3 END LIMIT 1",
                now,
                logins,
                others,
            ))
            .await
    }

    /// Removes the mails that are `done`, and takes due ones, which no other worker takes while the
    /// lease lasts.
    pub(super) async fn exchange_mail(&self, done: &[i64], mut room: Room) -> Result<Vec<Queued>> {
        let (now, limit) = (self.now(), (room.logins + room.others) as i64);
        let mut tx = self.db.begin().await?;
        for_each_id(&mut tx, "DELETE FROM mail_queue", &[], done).await?;
        let mut due: Vec<Queued> = tx
            .all(
                sql!(
                    "SELECT * FROM mail_queue WHERE run_at <= $1 AND expires_at > $1
                     ORDER BY CASE intent WHEN 'log-in' THEN 0 WHEN 'notice' THEN 2 ELSE 1 END, run_at
                     LIMIT $2 + 0",
                    now,
                    limit,
                )
                .skip_locked(),
            )
            .await?;
        due.retain(|mail| {
            let left =
                if mail.intent == Intent::LogIn { &mut room.logins } else { &mut room.others };
            left.checked_sub(1).map(|fewer| *left = fewer).is_some()
        });
        let ids: Vec<i64> = due.iter().map(|mail| mail.id).collect();
        self.lease(&mut tx, &ids).await?;
        tx.commit().await?;
        Ok(due)
    }

    pub(super) async fn lease(&self, tx: &mut Tx, ids: &[i64]) -> Result<()> {
        for_each_id(tx, "UPDATE mail_queue SET run_at = $1", &[&(self.now() + LEASE)], ids).await
    }

    /// Writes the mail, minting any link in it. `None` means that there is nothing to send.
    pub(super) async fn write_mail(&self, mail: &Queued) -> Result<Option<Letter>> {
        let mut tx = self.db.begin().await?;
        let reader = Audience::from(self.language_for(&mut tx, mail).await?);
        let letter = reader.during(self.part::<Author>().0(self, &mut tx, mail)).await?;
        tx.commit().await?;
        Ok(letter)
    }

    /// Puts the next attempt off by 1, 2, 4, … seconds. A relay that is at fault sets its own pace.
    pub(super) async fn retry_mail(&self, mail: &Queued, failure: &Failure) -> Result<()> {
        let (tried, wait) = match failure.blame {
            Blame::Resting => (0_i64, Duration::ZERO),
            Blame::Outage | Blame::SetUp => (1, Duration::from_secs(1)),
            _ => (1, Duration::from_secs(1 << mail.attempts.clamp(0, 16)).min(MAX_BACKOFF)),
        };
        self.db
            .execute(sql!(
                "UPDATE mail_queue SET attempts = attempts + $4, last_error = $2, run_at = $3
                 WHERE id = $1",
                mail.id,
                failure.reason,
                self.now() + wait,
                tried,
            ))
            .await?;
        Ok(())
    }

    /// Gives mail that has not been tried the reason why not.
    pub(super) async fn explain_wait(&self, reason: &str) -> Result<()> {
        let untried: Vec<(i64,)> = self
            .db
            .all(sql!("SELECT id FROM mail_queue WHERE last_error IS NULL LIMIT 256"))
            .await?;
        if untried.is_empty() {
            return Ok(());
        }
        let ids: Vec<i64> = untried.into_iter().map(|(id,)| id).collect();
        let mut tx = self.db.begin().await?;
        for_each_id(&mut tx, "UPDATE mail_queue SET last_error = $1", &[&reason], &ids).await?;
        tx.commit().await
    }
}

/// Runs `statement`, whose own values are `values`, on the rows with these ids.
async fn for_each_id(
    tx: &mut Tx,
    statement: &str,
    values: &[&dyn Param],
    ids: &[i64],
) -> Result<()> {
    if ids.is_empty() {
        return Ok(());
    }
    let ids = padded(ids.iter());
    let (marks, values) = (placeholders(values.len() + 1, ids.len()), [values, &ids].concat());
    let these = tx.in_order_of_id("mail_queue", &format!("id IN ({marks})"));
    tx.execute(Query::assembled(format!("{statement} WHERE {these}"), &values)).await?;
    Ok(())
}
