//! The mail that tells an owner of a change. Each feature says which of its events have one.

use languages::{t, translate};

use crate::base::event::Event;
use crate::db::{Read, Tx};
use crate::limits::Limit;
use crate::mail::wording::plain;
use crate::mail::{Intent, Letter, Queued};
use crate::rules::paths;
use crate::{Accounts, Config, EmailAddress, Result, Time, User, sql};

/// While this many notices of a kind wait, one more would say nothing new.
const QUEUED_OF_ONE_KIND: i64 = 3;

fn notices_of(user: &User, event: Event) -> String {
    format!("{} {} {event:?}", user.id, user.email_key)
}

impl Accounts {
    fn notices(&self) -> impl Iterator<Item = (Event, &'static str)> {
        self.features().iter().flat_map(|feature| feature.notices()).copied()
    }

    fn notice_of(&self, event: Event) -> Option<&'static str> {
        self.notices().find(|(noticed, _)| *noticed == event).map(|(_, words)| words)
    }

    pub(super) async fn notify(&self, tx: &mut Tx, user: &User, event: Event) -> Result<()> {
        if self.config.mode.has_mail()
            && self.notice_of(event).is_some()
            && self.has_room_for_notice(tx, user, event).await?
        {
            self.queue_mail(tx, Intent::Notice, &user.address(), Some(user.id), None, Some(event))
                .await?;
        }
        Ok(())
    }

    pub(crate) fn write_notice(&self, mail: &Queued) -> Option<Letter> {
        Some(notice(&self.config, mail.to(), self.notice_of(mail.event?)?, mail.inserted_at))
    }

    async fn has_room_for_notice(&self, tx: &mut Tx, user: &User, event: Event) -> Result<bool> {
        let (queued,): (i64,) = tx
            .one(sql!(
                "SELECT count(*) FROM mail_queue WHERE user_id = $1 AND email_key = $2 AND event = $3",
                user.id, user.email_key, event,
            ))
            .await?;
        Ok(queued < QUEUED_OF_ONE_KIND
            && self.hit(tx, Limit::NOTICES_OF_ONE_KIND, &notices_of(user, event)).await?.is_none())
    }

    /// So that a thief who has been shut out has not used up the owner's.
    pub(crate) async fn allow_notices_again(&self, tx: &mut Tx, user: &User) -> Result<()> {
        let subjects: Vec<String> =
            self.notices().map(|(event, _)| notices_of(user, event)).collect();
        self.lift(tx, &[Limit::NOTICES_OF_ONE_KIND], &subjects).await
    }
}

fn notice(config: &Config, to: EmailAddress, what: &'static str, at: Time) -> Letter {
    let (site, what, time) = (&config.app_name, translate(what), at.in_words());
    let subject = t!("subject of a notice": "{site}: {what}", site, what);
    let opening = t!("{what} for your {site} account, on {time}.", what, site, time);
    let closing =
        t!("If that was you, there is nothing to do. If it was not, log in now, log out all \
         other devices and check your settings.");
    plain(to, subject, opening, closing)
        .button(t!("Review your devices"), config.url(paths::DEVICES))
}
