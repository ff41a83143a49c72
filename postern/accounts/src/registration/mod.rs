//! Making an account.
#![cfg(feature = "server")]

use crate::db::Tx;
use crate::limits::Limit;
use crate::logins::enter::{Entry, Method, Proof};
use crate::logins::request::commit_registration;
use crate::rules::plain_email;
use crate::users::{Standing, taken};
use crate::{Accounts, Client, EmailAddress, Error, Result, User};

#[derive(Debug)]
pub enum Registered {
    /// A mail is on its way, whether or not the address was new.
    Mailed(EmailAddress),
    /// The site sends no mail, so the account is open at once.
    Entered(Entry),
}

impl Accounts {
    /// Registers `email`. `password` is ignored in the modes that do not ask for one.
    pub async fn register(
        &self,
        email: &str,
        password: &str,
        client: &Client,
    ) -> Result<Registered> {
        let mode = self.config.mode;
        // Before the password is hashed, and so that its errors come with the address's.
        let admitted =
            self.address(email).await.and_then(|email| self.admit(&email).map(|()| email));
        let parsed = match admitted {
            Err(error) if !matches!(error, Error::Invalid(_)) => return Err(error),
            parsed => parsed,
        };
        self.count(Limit::MAIL_PER_CLIENT, &client.network()).await?;
        let hashed_password = if mode.offers_links() {
            None
        } else {
            let address_error = parsed.as_ref().err().map(|error| ("email", error.to_string()));
            Some(self.hash_new_password(password, &plain_email(email), address_error).await?)
        };
        let email = parsed?;

        let mut tx = self.db.begin().await?;
        // Without mail the password is the account's from the start. With mail it has to wait.
        let standing = if mode.has_mail() {
            Standing::Unclaimed
        } else {
            Standing::Established(hashed_password.as_ref())
        };
        let created = self.create_user(&mut tx, &email, standing).await?;
        if !mode.has_mail() {
            return self.enter_at_once(tx, created, password, &email, client).await;
        }
        if created.is_none() && self.config.names_taken_addresses() {
            return Err(taken());
        }
        let opened =
            self.open_login_request(&mut tx, &email, true, hashed_password.as_ref(), client).await;
        commit_registration(tx, opened).await?;
        Ok(Registered::Mailed(email))
    }

    async fn enter_at_once(
        &self,
        mut tx: Tx,
        created: Option<User>,
        password: &str,
        email: &EmailAddress,
        client: &Client,
    ) -> Result<Registered> {
        // It holds the browser's token, so that a copy of the database cannot test guesses on it.
        let typed = format!("{} {} {password}", client.browser.reveal(), email.key());
        let spent = self.config.keys.digest("registered", typed.as_bytes());
        let entry = if let Some(user) = created {
            self.announce_confirmation(&mut tx, &user).await?;
            let proof = Proof { spent: Some(spent), ..Proof::new(Method::Password, false) };
            self.enter(tx, &user, proof, client).await?
        } else {
            drop(tx);
            self.repeat_entry(&spent, client).await?.ok_or_else(taken)?
        };
        Ok(Registered::Entered(entry))
    }
}
