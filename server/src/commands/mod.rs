//! The command line. Results go to standard output, and all else to standard error.
//!
//! The exit code is 0 for success, 1 if the command failed, and 2 for bad usage or settings.

mod copy;
mod import;
mod invitations;
mod mail;
mod providers;
mod serve;
mod two_step;
mod users;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use accounts::db::DatabaseUrl;
use accounts::{Accounts, Clock, Token};
use anyhow::{Result, bail};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use tokio::runtime::{Builder, Runtime};

use crate::NAME;
use crate::running::open_accounts;
use crate::settings::{self, BadSettings, NEEDED_TO_SERVE, Settings};

/// A web application with accounts. Settings come from flags, the environment or .env, in that order.
#[derive(Parser)]
#[command(name = NAME, version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Development mode: no settings needed, and mail goes to /dev/mailbox
    #[arg(long, global = true)]
    dev: bool,
    /// Turn development mode off in a debug build
    #[arg(long, global = true, conflicts_with = "dev")]
    production: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run the site (the default)
    Serve,
    /// Bring the database up to date, as `serve` does when it starts
    Migrate,
    /// Print a new value for SECRET_KEY
    Secret,
    /// Copy a SQLite database to a new file, safely while the site runs
    Backup {
        file: PathBuf,
    },
    Copy(copy::Arguments),
    /// Test the mail set-up, or list waiting mail
    #[command(subcommand)]
    Mail(mail::Command),
    Providers(providers::Arguments),
    /// List, import and manage accounts
    #[command(subcommand)]
    Users(users::Command),
}

/// Where a command gets its settings.
struct Context {
    flags: ArgMatches,
    development: bool,
}

impl Context {
    fn settings(&self, needed: &[&str]) -> Result<Settings, BadSettings> {
        let given = settings::given(&self.flags)?;
        let is_deployed = needed == NEEDED_TO_SERVE && !self.development;
        let missing =
            if is_deployed { settings::missing_for_application(&given) } else { Vec::new() };
        let settings = match Settings::read(&given, self.development, needed) {
            Ok(settings) if missing.is_empty() => settings,
            Ok(_) => return Err(BadSettings(missing)),
            Err(BadSettings(faults)) => return Err(BadSettings([faults, missing].concat())),
        };
        let sends_mail = settings.smtp.is_some() && needed.contains(&"SMTP_URL");
        if sends_mail || matches!(settings.database, DatabaseUrl::Postgres(_)) {
            settings::check_certificates()?;
        }
        Ok(settings)
    }

    /// For commands that would seem to succeed on a SQLite file that they had just created.
    fn require_database(&self) -> Result<()> {
        match self.settings(&[])?.database {
            DatabaseUrl::Sqlite(path) if !path.exists() => {
                bail!("DATABASE_URL: there is no database at {}", path.display())
            }
            _ => Ok(()),
        }
    }

    /// Runs `work` on the database, and closes it cleanly whatever comes of that.
    async fn with_accounts(
        &self,
        needed: &[&str],
        work: impl AsyncFnOnce(&Accounts) -> Result<()>,
    ) -> Result<()> {
        let settings = self.settings(needed)?;
        if let DatabaseUrl::Sqlite(path) = &settings.database
            && !path.exists()
        {
            eprintln!("Creating a new database at {}.", path.display());
        }
        let accounts = open_accounts(&settings, Clock::default()).await?;
        let result = work(&accounts).await;
        accounts.db.close().await;
        result
    }
}

pub fn run() -> ExitCode {
    let flags = Cli::command().args(settings::flags()).get_matches();
    let cli = Cli::from_arg_matches(&flags).unwrap_or_else(|error| error.exit());
    let context =
        Context { flags, development: cli.dev || (cfg!(debug_assertions) && !cli.production) };
    let command = cli.command.unwrap_or(Command::Serve);
    let outcome = match settings::restart_with_library_variables() {
        Some(restarted) => restarted.map_err(Into::into),
        None => runtime().map_err(Into::into).and_then(|runtime| {
            runtime.block_on(command.run(&context)).map(|()| ExitCode::SUCCESS)
        }),
    };
    match outcome {
        Ok(code) => code,
        // The reader has seen enough, as `head` does.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{NAME}: {error:#}");
            if error.to_string().contains(": missing.") && error.is::<BadSettings>() {
                eprintln!("To try the site on this machine without any settings, add --dev.");
            }
            ExitCode::from(if error.is::<BadSettings>() { 2 } else { 1 })
        }
    }
}

/// On one core, a scheduler that shares work between threads is only overhead.
fn runtime() -> io::Result<Runtime> {
    let has_one_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
    let mut builder =
        if has_one_core { Builder::new_current_thread() } else { Builder::new_multi_thread() };
    builder.enable_all().build()
}

fn print(line: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}

fn warn(warning: impl std::fmt::Display) {
    eprintln!("{NAME}: warning: {warning}");
}

impl Command {
    async fn run(self, context: &Context) -> Result<()> {
        let warn =
            || settings::misspelt_names().iter().for_each(|warning| eprintln!("{NAME}: {warning}"));
        // A site that starts puts them in its log.
        if !matches!(self, Self::Serve | Self::Secret) {
            warn();
        }
        match self {
            Self::Serve => {
                serve::run(context.settings(NEEDED_TO_SERVE).inspect_err(|_| warn())?).await
            }
            Self::Migrate => migrate(context).await,
            Self::Secret => print(Token::random().reveal()),
            Self::Backup { file } => back_up(context, &file).await,
            Self::Copy(arguments) => copy::run(context, arguments).await,
            Self::Mail(command) => command.run(context).await,
            Self::Providers(arguments) => providers::run(context, arguments).await,
            Self::Users(command) => command.run(context).await,
        }
    }
}

async fn migrate(context: &Context) -> Result<()> {
    context.with_accounts(&[], async |_| Ok(())).await?;
    context.settings(&[])?.database.warnings().await.iter().for_each(warn);
    print("The database is up to date.")
}

async fn back_up(context: &Context, file: &Path) -> Result<()> {
    context.require_database()?;
    context.with_accounts(&[], async |accounts| Ok(accounts.db.back_up(file).await?)).await?;
    let is_temporary = |path: PathBuf| path.starts_with("/tmp") || path.starts_with("/var/tmp");
    // systemd sets the first for each of its services, and the second for one with a StateDirectory.
    let is_service =
        ["INVOCATION_ID", "STATE_DIRECTORY"].iter().all(|name| std::env::var_os(name).is_some());
    if is_service && file.canonicalize().is_ok_and(is_temporary) {
        eprintln!(
            "{NAME}: under systemd's DynamicUser or PrivateTmp, this folder is removed when the command ends. \
             Write backups into the state directory."
        );
    }
    print(format_args!("Backed up to {}.", file.display()))
}
