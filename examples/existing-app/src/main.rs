//! The command line, and the server.

use std::net::SocketAddr;

use anyhow::{Context, Result};
use axum::Router;
use bookshelf::app::{App, shell};
use bookshelf::hooks::Hooks;
use bookshelf::{AppState, api};
use clap::{Parser, Subcommand};
use leptos::config::get_configuration;
use leptos_axum::{LeptosRoutes, file_and_error_handler, generate_route_list};
use postern::Postern;
use sqlx::PgPool;
use tokio::net::TcpListener;
use tower_sessions::{MemoryStore, SessionManagerLayer};

/// A bookshelf. Without a command, it serves the site.
#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List the books that people have suggested
    Suggestions,
    #[command(flatten)]
    Accounts(postern::Command),
}

#[tokio::main]
async fn main() -> Result<()> {
    let cli = Cli::parse();
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let url = std::env::var("DATABASE_URL").context("DATABASE_URL is not set")?;
    let pool = PgPool::connect(&url).await?;
    sqlx::migrate!().run(&pool).await?;

    let builder = Postern::builder().name("bookshelf").from_env().database(pool.clone());
    let builder = builder.hooks(Hooks(pool.clone())).after_log_in("/books");
    match cli.command {
        Some(Command::Suggestions) => return list_suggestions(&pool).await,
        Some(Command::Accounts(command)) => return command.run(builder).await,
        None => {}
    }
    let postern = builder.start().await?;

    let state = AppState { options: get_configuration(None)?.leptos_options, pool };
    let options = state.options.clone();
    let listener = TcpListener::bind(options.site_addr).await?;
    let app = Router::new()
        .leptos_routes(&state, generate_route_list(App), move || shell(options.clone()))
        .merge(api::routes())
        .fallback(file_and_error_handler::<AppState, _>(shell))
        .layer(
            SessionManagerLayer::new(MemoryStore::default()).with_secure(!cfg!(debug_assertions)),
        )
        .with_state(state);
    let app = postern.attach(app)?;

    println!("Listening on http://{}", listener.local_addr()?);
    axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>()).await?;
    Ok(())
}

async fn list_suggestions(pool: &PgPool) -> Result<()> {
    let titles = sqlx::query_scalar!("SELECT title FROM suggestions ORDER BY by_a_reader DESC, id");
    for title in titles.fetch_all(pool).await? {
        println!("{title}");
    }
    Ok(())
}
