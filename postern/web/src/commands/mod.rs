//! Postern's commands, for the application's command line. Results go to standard output, and all else to
//! standard error.

#[cfg(all(feature = "sqlite", feature = "postgres"))]
mod copy;
mod database;
#[cfg(feature = "import")]
mod import;
mod invitations;
mod mail;
#[cfg(feature = "providers")]
mod providers;
#[cfg(feature = "two-step")]
mod two_step;
mod users;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Once;

use accounts::db::DatabaseUrl;
use accounts::{Accounts, Token};
use anyhow::{Result, bail};
use clap::Subcommand;
use futures_util::future::LocalBoxFuture;

use crate::Builder;
use crate::builder::OF_THE_SERVER;
use crate::settings::{BadSettings, Settings};

/// Postern's subcommands. Put them beside the application's own with `#[command(flatten)]`.
#[derive(Subcommand)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub enum Command {
    /// Bring the database up to date, as the site does when it starts
    Migrate,
    /// Write those of Postern's migrations that a folder lacks into it
    Migrations {
        /// The folder that `sqlx migrate run` reads
        #[arg(default_value = "migrations")]
        folder: PathBuf,
    },
    /// Print a new value for SECRET_KEY
    Secret,
    /// Copy a SQLite database to a new file, safely while the site runs
    Backup { file: PathBuf },
    #[cfg(all(feature = "sqlite", feature = "postgres"))]
    Copy(copy::Arguments),
    /// Test the mail set-up, or list waiting mail
    #[command(subcommand)]
    Mail(mail::Command),
    /// Manage the programs that may log people in by OAuth, and the signing keys
    #[cfg(feature = "oauth")]
    #[command(subcommand)]
    Oauth(oauth::Command),
    #[cfg(feature = "providers")]
    Providers(providers::Arguments),
    /// List and manage teams
    #[cfg(feature = "teams")]
    #[command(subcommand)]
    Teams(teams::Command),
    /// List, import and manage accounts
    #[command(subcommand)]
    Users(users::Command),
}

impl Command {
    /// Carries the command out. Give it the builder that the site starts from, so that both have the same
    /// settings, database and hooks.
    pub async fn run(self, builder: Builder) -> Result<()> {
        self.boxed(builder).await
    }

    /// Or every command would be compiled in the application's crate, again after each edit.
    fn boxed(self, builder: Builder) -> LocalBoxFuture<'static, Result<()>> {
        Box::pin(self.carry_out(builder))
    }

    async fn carry_out(self, builder: Builder) -> Result<()> {
        let context = &Context(builder, Once::new());
        if !matches!(self, Self::Secret) {
            let misspelt = context.0.catalogue.misspelt_names();
            misspelt.iter().for_each(|warning| eprintln!("{}: {warning}", context.program()));
        }
        match self {
            Self::Migrate => database::migrate(context).await,
            Self::Migrations { folder } => database::write_migrations(context, &folder),
            Self::Secret => print(Token::random().reveal()),
            Self::Backup { file } => database::back_up(context, &file).await,
            #[cfg(all(feature = "sqlite", feature = "postgres"))]
            Self::Copy(arguments) => copy::run(context, arguments).await,
            Self::Mail(command) => command.run(context).await,
            #[cfg(feature = "oauth")]
            Self::Oauth(command) => {
                if matches!(command, oauth::Command::RotateKeys { .. }) {
                    context.require_database()?;
                }
                let needed = command.needed_settings();
                let run =
                    async |accounts: &Accounts| command.run(accounts, &mut io::stdout()).await;
                context.with_accounts(needed, run).await
            }
            #[cfg(feature = "providers")]
            Self::Providers(arguments) => providers::run(context, arguments).await,
            #[cfg(feature = "teams")]
            Self::Teams(command) => {
                context.require_database()?;
                let needed: &[&str] = if command.sends_mail() { &["SECRET_KEY"] } else { &[] };
                let run =
                    async |accounts: &Accounts| command.run(accounts, &mut io::stdout()).await;
                context.with_accounts(needed, run).await
            }
            Self::Users(command) => command.run(context).await,
        }
    }
}

/// Where a command gets its settings and its database.
struct Context(Builder, Once);

impl Context {
    fn program(&self) -> &'static str {
        self.0.catalogue.program
    }

    /// Outside development mode, the `needed` must be among them. The first call prints their warnings.
    fn settings(&self, needed: &[&str]) -> Result<Settings, BadSettings> {
        let settings = self.0.read_but(OF_THE_SERVER, needed)?;
        self.1.call_once(|| settings.warnings.iter().for_each(|warning| self.warn(warning)));
        Ok(settings)
    }

    /// The SQLite file that `DATABASE_URL` names, if there is none there yet.
    fn missing_file<'a>(&self, settings: &'a Settings) -> Option<&'a Path> {
        match (&self.0.database, &settings.database) {
            (None, DatabaseUrl::Sqlite(path)) if !path.exists() => Some(path),
            _ => None,
        }
    }

    /// For commands that would seem to succeed on a SQLite file that they had just created.
    fn require_database(&self) -> Result<()> {
        match self.missing_file(&self.settings(&[])?) {
            Some(path) => bail!("DATABASE_URL: there is no database at {}", path.display()),
            None => Ok(()),
        }
    }

    /// Runs `work` on the database, and closes it cleanly whatever comes of that.
    async fn with_accounts(
        &self,
        needed: &[&str],
        work: impl AsyncFnOnce(&Accounts) -> Result<()>,
    ) -> Result<()> {
        let settings = self.settings(needed)?;
        if let Some(path) = self.missing_file(&settings) {
            eprintln!("Creating a new database at {}.", path.display());
        }
        let accounts = self.0.open_with(&settings).await?;
        let result = work(&accounts).await;
        accounts.db.close().await;
        result
    }

    fn warn(&self, warning: impl std::fmt::Display) {
        eprintln!("{}: warning: {warning}", self.program());
    }
}

fn print(line: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}
