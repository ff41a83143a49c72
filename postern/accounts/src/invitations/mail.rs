//! The mail worker's half of an invitation: it mints the link.

use languages::t;

use crate::db::{Read, Tx};
use crate::mail::wording::{plain, unthreaded};
use crate::mail::{Letter, Queued};
use crate::{Accounts, Result, Time, Token, sql};

impl Accounts {
    pub(super) async fn write_invitation(
        &self,
        tx: &mut Tx,
        mail: &Queued,
    ) -> Result<Option<Letter>> {
        let token = Token::random();
        let live: Option<(Time,)> = tx
            .optional(sql!(
                "UPDATE account_invitations SET token = $2 WHERE id = $1 AND expires_at > $3 RETURNING expires_at",
                mail.subject_id, token.digest(), self.now(),
            ))
            .await?;
        let Some((until,)) = live else { return Ok(None) };
        let site = &self.config.app_name;
        let subject = unthreaded(&t!("You are invited to {site}", site));
        let opening = t!("You are invited to {site}. Use this link to create your account:", site);
        let closing = t!(
            "The link works once, until {time}. If you don't want an account, you can ignore this email.",
            time = until.in_words()
        );
        let letter = plain(mail.to(), subject, opening, &closing);
        Ok(Some(
            letter
                .button(t!("Accept invitation"), self.invitation_link(&token))
                .granting([token.digest()]),
        ))
    }
}
