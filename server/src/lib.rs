//! The server: how Postern is set up, the router, and the command line.
#![recursion_limit = "256"]

mod site;

// Postern's modules under their names in earlier releases, such as `crate::application`.
postern::released_paths_of_server!();

use std::process::ExitCode;
use std::sync::Arc;

use axum::Router;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use postern::{Builder, Migrations, Postern, standalone};

use crate::application::Application;

/// The binary's name, which also names the cookies, the database file and, capitalised, the site.
pub const NAME: &str = env!("PROJECT_NAME");

/// The site, its commands and its tests all start from this.
pub fn postern() -> Builder {
    let migrations = Migrations::new()
        .sqlite(sqlx::migrate!("../migrations/sqlite"))
        .postgres(sqlx::migrate!("../migrations/postgres"));
    Postern::builder()
        .name(NAME)
        .settings(app::site::settings::SETTINGS)
        .migrations(migrations)
        .home(app::paths::HOME)
        .after_log_in(app::paths::SIGNED_IN)
        .download_every_table()
        .configure(|accounts| accounts.with_feature(site::Hooks))
        // build.rs makes these from locales/, style/ and public/.
        .translations(include!(concat!(env!("OUT_DIR"), "/translations.rs")))
        .files(include!(concat!(env!("OUT_DIR"), "/files.rs")))
}

pub async fn router(postern: Postern) -> anyhow::Result<Router> {
    let site = Arc::new(site::start(postern.accounts()).await?);
    let (for_pages, for_work) = (site.clone(), site.clone());
    postern.spawn(move || {
        let site = for_work.clone();
        async move { site.work().await }
    });

    let router = postern
        .pages(app::App, app::shell, move || for_pages.provide_context())
        // The fallback is the one in `<Routes>`, and Axum panics at two.
        .merge(site.routes().reset_fallback());
    // For a webhook or an API with CORS, add `.except("/its/route")`.
    let protection = postern.protection().allow(site.policy())?;
    Ok(postern.attach(router)?.merge(postern.health_checks()).layer(protection))
}

/// A web application with accounts. Settings come from flags, the environment or .env, in that order.
#[derive(Parser)]
#[command(name = NAME, version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run the site (the default)
    Serve,
    #[command(flatten)]
    Accounts(postern::Command),
}

pub fn run() -> ExitCode {
    let flags = Cli::command().args(postern().flags()).get_matches();
    let cli = Cli::from_arg_matches(&flags).unwrap_or_else(|error| error.exit());
    let builder = postern().from_flags(&flags);
    standalone::run(NAME, async {
        match cli.command.unwrap_or(Command::Serve) {
            Command::Serve => standalone::serve(builder, router).await,
            Command::Accounts(command) => command.run(builder).await,
        }
    })
}
