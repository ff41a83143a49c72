//! The database is the application's: its pool, its migrations, its tables and its transactions.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use accounts::db::{Database, DatabaseKind, DatabaseUrl, Db, Migrations, Tx, write_migrations};
use accounts::log_in::Entry;
use accounts::mail::{Layout, Letter, Mail, MailStyle, Mailbox, Mailer};
use accounts::registration::Registered;
use accounts::rules::Mode;
use accounts::{Accounts, Clock, Hooks, Scope, User};
use serde_json::{Map, Value, json};
use server::settings::{NEEDED_TO_SERVE, Settings};
use sqlx::migrate::Migrator;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{AssertSqlSafe, Connection, Executor, PgPool, SqlitePool};
use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::support::*;

const COMMAND: &str = "shop migrations";
const ORDERS: &str = "CREATE TABLE orders (user_id BIGINT NOT NULL, item TEXT NOT NULL);";
const OWN_USERS: &str =
    "CREATE TABLE users (name TEXT PRIMARY KEY); INSERT INTO users VALUES ('ada');";

/// Runs the same code on whichever pool the shop has.
macro_rules! on_pool {
    ($database:expr, |$pool:ident| $work:expr) => {
        match $database {
            Database::Sqlite($pool) => $work,
            Database::Postgres($pool) => $work,
            _ => unreachable!("a pool"),
        }
    };
}

// After the macro, so that they can use it.
mod failover;
mod hooks;
mod migrations;
mod pools;

/// An application with a pool as sqlx makes it by default, and a folder of migrations.
struct Shop {
    pool: Database,
    url: String,
    folder: TempDir,
}

impl Shop {
    async fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let (url, pool): (String, Database) = match std::env::var("TEST_POSTGRES_URL") {
            Ok(cluster) => {
                let schema = format!("test_{:x}", rand::random::<u64>());
                let url = format!("{cluster}?options=-c%20search_path%3D{schema}");
                let pool = PgPool::connect(&url).await.unwrap();
                pool.execute(AssertSqlSafe(format!("CREATE SCHEMA {schema}"))).await.unwrap();
                (url, pool.into())
            }
            Err(_) => {
                let url = format!("sqlite://{}/shop.db?mode=rwc", folder.path().display());
                let pool = SqlitePool::connect(&url).await.unwrap();
                (url, pool.into())
            }
        };
        std::fs::create_dir(folder.path().join("migrations")).unwrap();
        Self { pool, url, folder }
    }

    /// With `orders` and Postern's tables, migrated by the shop itself.
    async fn migrated() -> Self {
        let shop = Self::new().await;
        shop.add("0001_orders.sql", ORDERS);
        shop.write_posterns();
        shop.migrate().await;
        shop
    }

    fn migrations(&self) -> PathBuf {
        self.folder.path().join("migrations")
    }

    fn add(&self, name: &str, text: &str) {
        std::fs::write(self.migrations().join(name), text).unwrap();
    }

    fn write_posterns(&self) -> Vec<String> {
        names(write_migrations(&self.migrations(), self.pool.kind()).unwrap())
    }

    async fn migrator(&self) -> Migrator {
        Migrator::new(self.migrations()).await.unwrap()
    }

    /// As `sqlx migrate run` does.
    async fn migrate(&self) {
        on_pool!(&self.pool, |pool| self.migrator().await.run(pool).await.unwrap());
    }

    async fn execute(&self, statements: &'static str) {
        on_pool!(&self.pool, |pool| _ = pool.execute(statements).await.unwrap());
    }

    async fn count(&self, from: &str) -> i64 {
        let select = AssertSqlSafe(format!("SELECT count(*) FROM {from}"));
        on_pool!(&self.pool, |pool| sqlx::query_scalar(select).fetch_one(pool).await.unwrap())
    }

    async fn tables(&self) -> i64 {
        self.count(match self.pool.kind() {
            DatabaseKind::Sqlite => "sqlite_schema WHERE type = 'table'",
            DatabaseKind::Postgres => "pg_tables WHERE schemaname = current_schema()",
        })
        .await
    }

    fn by_url(&self) -> Database {
        self.url.parse::<DatabaseUrl>().unwrap().into()
    }

    async fn accounts(&self, mode: Mode) -> Accounts {
        accounts_on(open(&self.pool, None).await.unwrap(), mode)
    }

    /// The errors of opening it by pool and by URL, each without and with its migrations.
    async fn refusals(&self) -> Vec<String> {
        let mut refusals = Vec::new();
        for database in [self.pool.clone(), self.by_url()] {
            for migrator in [None, Some(self.migrator().await)] {
                refusals.push(open(&database, migrator).await.unwrap_err());
            }
        }
        refusals
    }
}

async fn open(database: &Database, migrator: Option<Migrator>) -> Result<Db, String> {
    let opened = Db::open_with(database.clone(), migrator.map(Migrations::from), COMMAND).await;
    opened.map_err(|error| error.to_string())
}

fn accounts_on(db: Db, mode: Mode) -> Accounts {
    let given = [("SECRET_KEY", "a secret for tests, and long enough"), ("APP_NAME", "Tom & Co")];
    let given = given.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
    let mut config = Settings::read(&given, true, NEEDED_TO_SERVE).unwrap().accounts.clone();
    (config.mode, config.rate_limits) = (mode, false);
    Accounts::new(db, config, Clock::default())
}

fn names(paths: Vec<PathBuf>) -> Vec<String> {
    paths.iter().map(|path| path.file_name().unwrap().to_str().unwrap().to_owned()).collect()
}

/// On a site without mail, where that logs them in.
async fn register(accounts: &Accounts, email: &str) -> accounts::Result<Scope> {
    match accounts.register(email, PASSWORD, &new_client()).await? {
        Registered::Entered(Entry::LoggedIn(entered)) => {
            Ok(accounts.scope(&entered.cookie.token).await?.unwrap())
        }
        _ => panic!("{email} was not logged in"),
    }
}

/// Runs the worker until a mail has arrived, and returns all that have.
async fn delivered(accounts: &Accounts, meanwhile: impl Future<Output = ()>) -> Vec<Mail> {
    let (mailbox, stop) = (Mailbox::default(), CancellationToken::new());
    let mailer = Mailer::Mailbox(mailbox.clone());
    let worker = tokio::spawn(accounts.clone().deliver_mail(mailer, stop.clone()));
    meanwhile.await;
    let arrival = async {
        while mailbox.newest(1).is_empty() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(10), arrival).await.expect("a mail");
    stop.cancel();
    worker.await.unwrap();
    mailbox.newest(10)
}
