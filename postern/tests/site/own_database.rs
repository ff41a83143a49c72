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

/// Gives each new account an order, by sqlx's own queries, and then refuses Bob.
struct Welcome;

#[async_trait::async_trait]
impl Hooks for Welcome {
    async fn account_confirmed(
        &self,
        accounts: &Accounts,
        tx: &mut Tx,
        user: &User,
    ) -> accounts::Result<()> {
        macro_rules! order {
            ($connection:expr) => {{
                let insert = |item| {
                    sqlx::query("INSERT INTO orders VALUES ($1, $2)").bind(user.id).bind(item)
                };
                // Neither of these inner transactions may end Postern's.
                let mut kept = $connection.begin().await?;
                insert("gift").execute(&mut *kept).await?;
                kept.commit().await?;
                let mut dropped = $connection.begin().await?;
                insert("mistake").execute(&mut *dropped).await?;
            }};
        }
        match accounts.db.kind() {
            DatabaseKind::Sqlite => order!(tx.sqlite()?),
            DatabaseKind::Postgres => order!(tx.postgres()?),
        }
        if user.email == BOB { Err(accounts::Error::NotOffered) } else { Ok(()) }
    }

    async fn account_deleted(
        &self,
        _: &Accounts,
        tx: &mut Tx,
        user: &User,
    ) -> accounts::Result<()> {
        tx.execute(sql!("DELETE FROM orders WHERE user_id = $1", user.id)).await.map(drop)
    }

    async fn personal_data(
        &self,
        _: &Accounts,
        user: &User,
    ) -> accounts::Result<Map<String, Value>> {
        Ok(Map::from_iter([
            ("shelf".to_owned(), json!([user.email])),
            ("events".to_owned(), json!(["a concert"])),
        ]))
    }
}

#[tokio::test]
async fn accounts_work_on_the_applications_pool_and_leave_it_open() {
    let shop = Shop::migrated().await;
    let accounts = shop.accounts(Mode::PasswordWithoutMail).await;
    let mut work = JoinSet::new();
    for index in 0..6 {
        let (accounts, pool) = (accounts.clone(), shop.pool.clone());
        work.spawn(async move {
            let id =
                register(&accounts, &format!("user{index}@example.com")).await.unwrap().user.id;
            let insert = "INSERT INTO orders VALUES ($1, 'tea')";
            on_pool!(&pool, |pool| _ = sqlx::query(insert).bind(id).execute(pool).await.unwrap());
        });
    }
    work.join_all().await;
    accounts.db.check().await.unwrap();
    assert_eq!(accounts.db.warnings().await, [""; 0]);
    accounts.db.close().await;
    assert_eq!(shop.count("orders JOIN users ON users.id = user_id").await, 6);
}

#[tokio::test]
async fn the_application_writes_through_the_pool_that_postern_opened() {
    let shop = Shop::new().await;
    let db = open(&shop.by_url(), None).await.unwrap();
    let pool: Database = match (db.sqlite_pool(), db.postgres_pool()) {
        (Some(pool), None) => pool.clone().into(),
        (None, Some(pool)) => pool.clone().into(),
        _ => panic!("exactly one pool"),
    };
    on_pool!(&pool, |pool| _ = pool.execute(ORDERS).await.unwrap());
    assert_eq!((shop.count("orders").await, shop.count("users").await), (0, 0));
    db.close().await;
    assert!(on_pool!(&pool, |pool| pool.is_closed()));
}

#[tokio::test]
async fn sqlx_queries_in_a_hook_are_kept_or_undone_with_the_account() {
    let shop = Shop::migrated().await;
    for database in [shop.pool.clone(), shop.by_url()] {
        let accounts = accounts_on(open(&database, None).await.unwrap(), Mode::PasswordWithoutMail);
        let accounts = accounts.with_hooks(Arc::new(Welcome));
        register(&accounts, ADA).await.unwrap();
        assert!(register(&accounts, BOB).await.is_err());
        let counts = [shop.count("users").await, shop.count("orders").await];
        assert_eq!((counts, shop.count("orders WHERE item = 'gift'").await), ([1, 1], 1));
        accounts.delete_user(&address(ADA)).await.unwrap();
        assert_eq!([shop.count("users").await, shop.count("orders").await], [0, 0]);
    }
}

#[tokio::test]
async fn a_transaction_names_the_right_method_and_never_claims_a_commit_that_it_lost() {
    let shop = Shop::migrated().await;
    let mut tx = open(&shop.pool, None).await.unwrap().begin().await.unwrap();
    tx.execute(sql!("INSERT INTO orders VALUES (1, 'tea')")).await.unwrap();
    let bad = "INSERT INTO orders VALUES (NULL, NULL)";
    let (wrong, has_failed) = match shop.pool.kind() {
        DatabaseKind::Sqlite => {
            (tx.postgres().unwrap_err(), tx.sqlite().unwrap().execute(bad).await.is_err())
        }
        DatabaseKind::Postgres => {
            (tx.sqlite().unwrap_err(), tx.postgres().unwrap().execute(bad).await.is_err())
        }
    };
    assert!(has_failed);
    assert!(wrong.to_string().contains(&format!("use `Tx::{}`", shop.pool.kind().name())));
    // SQLite undoes only the statement, and PostgreSQL the whole transaction.
    assert_eq!(tx.commit().await.is_ok(), shop.count("orders").await == 1);
}

#[tokio::test]
async fn mail_goes_out_only_if_the_applications_transaction_commits() {
    let shop = Shop::migrated().await;
    let accounts = shop.accounts(Mode::Link).await;
    let letter = |subject| Letter::new(address(ADA), subject, "Thank you.");
    let mails = delivered(&accounts, async {
        on_pool!(&shop.pool, |pool| {
            let mut undone = pool.begin().await.unwrap();
            accounts.send_mail(&mut undone, letter("Undone")).await.unwrap();
            undone.rollback().await.unwrap();
            let mut kept = pool.begin().await.unwrap();
            accounts.send_mail(&mut *kept, letter("Kept")).await.unwrap();
            kept.commit().await.unwrap();
        })
    })
    .await;
    assert_eq!(mails.iter().map(|mail| &mail.subject).collect::<Vec<_>>(), ["Kept"]);
}

#[tokio::test]
async fn a_live_database_is_told_the_command_and_then_adopted_as_it_is() {
    let shop = Shop::new().await;
    // The number and the name of Postern's first migration.
    shop.add("0001_accounts.sql", ORDERS);
    shop.add("0002_first_order.sql", "INSERT INTO orders VALUES (1, 'tea');");
    shop.migrate().await;
    for refusal in shop.refusals().await {
        let at = |words| refusal.find(words).unwrap_or_else(|| panic!("{refusal}"));
        assert!(at("lacks 7") < at(COMMAND) && at(COMMAND) < at("sqlx migrate run"));
    }
    assert_eq!(shop.tables().await, 2);

    assert_eq!(shop.write_posterns()[0], "0003_postern_accounts.sql");
    shop.add("0010_reviews.sql", "CREATE TABLE reviews (user_id BIGINT REFERENCES users);");
    shop.migrate().await;
    open(&shop.by_url(), None).await.unwrap();
    register(&shop.accounts(Mode::PasswordWithoutMail).await, ADA).await.unwrap();
    assert_eq!([shop.count("orders").await, shop.count("_sqlx_migrations").await], [1, 10]);
}

#[tokio::test]
async fn an_empty_pool_is_only_checked_unless_postern_is_given_the_migrations() {
    let shop = Shop::new().await;
    shop.write_posterns();
    assert!(open(&shop.pool, None).await.unwrap_err().contains(COMMAND));
    assert_eq!(shop.tables().await, 0);
    open(&shop.pool, Some(shop.migrator().await)).await.unwrap();
    // sqlx finds nothing to object to, and nothing left to do.
    shop.migrate().await;
    assert_eq!(shop.count("_sqlx_migrations").await, 7);
}

#[tokio::test]
async fn a_database_that_postern_migrated_can_pass_to_the_applications_folder() {
    let shop = Shop::new().await;
    shop.execute(ORDERS).await;
    open(&shop.by_url(), None).await.unwrap();
    shop.write_posterns();
    shop.add("0008_first_order.sql", "INSERT INTO orders VALUES (1, 'tea');");
    shop.migrate().await;
    open(&shop.by_url(), None).await.unwrap();
    assert_eq!(shop.count("orders").await, 1);
}

#[tokio::test]
async fn only_the_missing_migration_is_asked_for_and_line_endings_do_not_hide_the_others() {
    let shop = Shop::new().await;
    let mut written = shop.write_posterns();
    let last = written.pop().unwrap();
    std::fs::remove_file(shop.migrations().join(&last)).unwrap();
    for name in written {
        let text = std::fs::read_to_string(shop.migrations().join(&name)).unwrap();
        shop.add(&name, &text.replace('\n', "\r\n"));
    }
    shop.migrate().await;
    assert!(shop.refusals().await.iter().all(|refusal| refusal.contains("lacks 1 ")));
    assert_eq!(shop.write_posterns(), [last]);
}

#[tokio::test]
async fn a_table_or_index_with_one_of_posterns_names_is_refused_before_anything_is_written() {
    let shop = Shop::new().await;
    shop.execute(OWN_USERS).await;
    shop.execute("CREATE INDEX events_expiry ON users (name)").await;
    // Whether or not Postern's migrations are in the folder.
    for _ in 0..2 {
        for refusal in shop.refusals().await {
            assert!(refusal.contains("needs: users, events_expiry."), "{refusal}");
            assert!(refusal.contains("RENAME TO") && !refusal.contains("lacks"), "{refusal}");
        }
        shop.write_posterns();
    }
    assert_eq!(shop.tables().await, 1);
    assert!(!shop.folder.path().join("shop.db-wal").exists());
}

#[tokio::test]
async fn a_clash_that_a_pending_migration_would_make_is_refused_too() {
    let shop = Shop::new().await;
    shop.add("1_concerts.sql", "create table if not exists \"events\"(name TEXT);");
    shop.write_posterns();
    let refusal = open(&shop.pool, Some(shop.migrator().await)).await.unwrap_err();
    assert!(refusal.contains("needs: events."), "{refusal}");
    assert_eq!(shop.tables().await, 0);
}

#[tokio::test]
async fn so_is_a_later_migration_that_would_share_one_of_posterns_tables() {
    let shop = Shop::new().await;
    shop.write_posterns();
    shop.add("99990101000000_concerts.sql", "CREATE TABLE IF NOT EXISTS events (name TEXT);");
    let refusal = open(&shop.pool, Some(shop.migrator().await)).await.unwrap_err();
    assert!(refusal.contains("needs: events."), "{refusal}");
    assert_eq!(shop.tables().await, 0);
}

#[tokio::test]
async fn a_database_that_a_newer_postern_has_migrated_is_refused() {
    let shop = Shop::migrated().await;
    shop.add("99990101000000_postern_moons.sql", "CREATE TABLE moons (name TEXT);");
    shop.migrate().await;
    assert!(open(&shop.pool, None).await.unwrap_err().contains("a newer version of Postern"));
}

#[tokio::test]
async fn a_pending_migration_may_rename_the_applications_table_out_of_the_way() {
    let shop = Shop::new().await;
    shop.add("1_users.sql", OWN_USERS);
    shop.migrate().await;
    shop.add("2_make_room.sql", "-- For Postern.\nALTER TABLE \"users\"\n  RENAME TO old_users;");
    shop.write_posterns();
    open(&shop.pool, Some(shop.migrator().await)).await.unwrap();
    assert_eq!([shop.count("old_users").await, shop.count("users").await], [1, 0]);
}

#[tokio::test]
async fn migrations_are_written_once_unchanged_and_in_the_folders_own_style() {
    for (newest, first) in [
        ("7_orders.sql", "8_postern_accounts.sql"),
        ("000041_orders.sql", "000042_postern_accounts.sql"),
        ("0002_orders.up.sql", "0003_postern_accounts.up.sql"),
        ("29990101000000_orders.sql", "29990101000001_postern_accounts.sql"),
    ] {
        let shop = Shop::new().await;
        shop.add(newest, ORDERS);
        assert_eq!(shop.write_posterns()[0], first);
        assert_eq!(shop.write_posterns(), [""; 0]);
        let original = format!("../migrations/{}/0001_accounts.sql", shop.pool.kind().name());
        let read = |path: &Path| std::fs::read(path).unwrap();
        assert_eq!(read(&shop.migrations().join(first)), read(original.as_ref()));
        shop.migrate().await;
        open(&shop.pool, None).await.unwrap();
    }
}

#[tokio::test]
async fn timestamps_are_of_the_present_and_a_revert_keeps_the_accounts() {
    let shop = Shop::new().await;
    shop.add("20200101000000_orders.up.sql", ORDERS);
    shop.add("20200101000000_orders.down.sql", "DROP TABLE orders;");
    let written = shop.write_posterns();
    assert!(written.len() == 14 && written[0].as_str() > "2025", "{written:?}");
    shop.migrate().await;
    let undone = on_pool!(&shop.pool, |pool| shop.migrator().await.undo(pool, 0).await);
    assert!(undone.unwrap_err().to_string().contains("cannot be reverted"));
    assert_eq!([shop.count("orders").await, shop.count("users").await], [0, 0]);
}

#[test]
fn nothing_is_written_after_an_error() {
    for (obstacle, words) in [
        ("0004_postern_languages.sql", "cannot write migrations"),
        ("first_orders.sql", "does not begin with a number"),
    ] {
        let folder = TempDir::new().unwrap();
        std::fs::create_dir(folder.path().join(obstacle)).unwrap();
        let error = write_migrations(folder.path(), DatabaseKind::Sqlite).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn the_starter_has_each_of_posterns_migrations_unchanged() {
    for kind in [DatabaseKind::Sqlite, DatabaseKind::Postgres] {
        let folder = TempDir::new().unwrap();
        for path in write_migrations(folder.path(), kind).unwrap() {
            let name = path.file_name().unwrap().to_str().unwrap().replace("_postern", "");
            let starters = std::fs::read(format!("../migrations/{}/{name}", kind.name())).unwrap();
            assert_eq!(std::fs::read(path).unwrap(), starters, "{name}");
        }
        assert_eq!(names(write_migrations("../migrations".as_ref(), kind).unwrap()), [""; 0]);
    }
}

#[tokio::test]
async fn the_download_holds_the_applications_rows_only_as_it_says() {
    let shop = Shop::migrated().await;
    let accounts = shop.accounts(Mode::PasswordWithoutMail).await.with_hooks(Arc::new(Welcome));
    let scope = register(&accounts, ADA).await.unwrap();
    let data = accounts.download_data(&scope).await.unwrap();
    assert_eq!([&data["user"]["email"], &data["shelf"][0]], [ADA, ADA]);
    assert_eq!((data.get("orders"), &data["application_events"]), (None, &json!(["a concert"])));
    assert!(data["events"][0]["event"].is_string());
    let data = accounts.downloading_every_table().download_data(&scope).await.unwrap();
    assert_eq!([&data["orders"][0]["item"], &data["shelf"][0]], ["gift", ADA]);
}

#[tokio::test]
async fn a_foreign_key_of_the_applications_keeps_its_account_and_stops_no_sweep() {
    for rule in ["", "ON DELETE RESTRICT"] {
        let shop = Shop::migrated().await;
        let reviews = format!(
            "CREATE TABLE reviews (user_id BIGINT REFERENCES users {rule}, expires_at BIGINT);"
        );
        shop.add("0020_reviews.sql", &reviews);
        shop.migrate().await;
        let accounts = shop.accounts(Mode::Link).await;
        for email in [ADA, BOB] {
            accounts.register(email, "", &new_client()).await.unwrap();
        }
        shop.execute("INSERT INTO reviews SELECT id, 0 FROM users WHERE email LIKE 'ada@%'").await;
        accounts.clock.advance(DAY * 8);
        accounts.sweep().await.unwrap();
        assert_eq!([shop.count("users").await, shop.count("reviews").await], [1, 1]);
        let error = accounts.delete_user(&address(ADA)).await.unwrap_err().to_string();
        assert!(error.contains("`account_deleted` hook"), "{error}");
    }
}

#[tokio::test]
async fn mail_has_the_applications_logo_and_layout() {
    fn layout(
        Layout { site, subject, language, direction, logo, body, .. }: &Layout<'_>,
    ) -> String {
        format!("{site}|{subject}|{language}|{direction}|{}|{body}", logo.unwrap())
    }
    let shop = Shop::migrated().await;
    let accounts = shop.accounts(Mode::Link).await;
    let mut style = MailStyle::default();
    style.logo = Some("https://example.com/logo.png?a=\"1\"".to_owned());
    let logo = "https://example.com/logo.png?a=&#34;1&#34;";
    let letter = || Letter::new(address(ADA), "<Tea>", "<b>Hot</b>");
    let plain = letter().lay_out(&accounts.config, accounts.now()).unwrap();
    let with_logo = accounts.clone().with_mail_style(style.clone()).lay_out(letter()).unwrap();
    assert!(!plain.html.contains("<img") && plain.html.contains("<bdi>Tom &#38; Co</bdi>"));
    assert!(with_logo.html.contains(&format!("<img src=\"{logo}\"")), "{}", with_logo.html);

    style.layout = Some(layout);
    let accounts = accounts.with_mail_style(style);
    let mails = delivered(&accounts, async {
        let mut tx = accounts.db.begin().await.unwrap();
        accounts.send_mail(&mut tx, letter()).await.unwrap();
        tx.commit().await.unwrap();
    })
    .await;
    let Mail { html, text, .. } = &mails[0];
    assert!(html.starts_with(&format!("Tom &#38; Co|&#60;Tea&#62;|en|ltr|{logo}|<p")), "{html}");
    assert!(html.contains("&#60;b&#62;Hot") && *text == plain.text, "{html}");
}

#[tokio::test]
async fn a_sqlite_pool_in_memory_works_and_one_that_cannot_is_refused() {
    let folder = TempDir::new().unwrap();
    write_migrations(folder.path(), DatabaseKind::Sqlite).unwrap();
    let on = async |connections, has_foreign_keys| {
        let options: SqliteConnectOptions = "sqlite::memory:".parse().unwrap();
        let pool = SqlitePoolOptions::new().max_connections(connections);
        let pool = pool.connect_with(options.foreign_keys(has_foreign_keys)).await.unwrap();
        open(&pool.into(), Some(Migrator::new(folder.path()).await.unwrap())).await
    };
    assert!(on(1, false).await.unwrap_err().contains("foreign keys off"));
    assert!(on(2, true).await.unwrap_err().contains("max_connections(1)"));
    let accounts = accounts_on(on(1, true).await.unwrap(), Mode::PasswordWithoutMail);
    let scope = register(&accounts, ADA).await.unwrap();
    assert_eq!(accounts.download_data(&scope).await.unwrap()["user"]["email"], ADA);
    accounts.delete_account(&scope, ADA).await.unwrap();
}

#[sqlx::test(migrations = "../migrations/sqlite")]
async fn the_pool_of_a_sqlx_test_works(pool: SqlitePool) {
    let accounts = accounts_on(open(&pool.into(), None).await.unwrap(), Mode::PasswordWithoutMail);
    assert_eq!(register(&accounts, ADA).await.unwrap().user.email, ADA);
}

/// A host that leads to the test cluster, until it is dropped.
struct Host {
    port: u16,
    /// Raising it silences the connections that are open. New ones still work.
    era: Arc<AtomicUsize>,
    _accepting: JoinSet<()>,
}

impl Host {
    async fn before(cluster: &url::Url) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (port, era) = (listener.local_addr().unwrap().port(), Arc::<AtomicUsize>::default());
        let (to, current) = (cluster.socket_addrs(|| Some(5432)).unwrap(), era.clone());
        let mut accepting = JoinSet::new();
        accepting.spawn(async move {
            let mut connections = JoinSet::new();
            loop {
                let mut client = listener.accept().await.unwrap().0;
                let mut server = TcpStream::connect(&*to).await.unwrap();
                let (born, current) = (current.load(Ordering::SeqCst), current.clone());
                connections.spawn(async move {
                    let mut copy =
                        Box::pin(tokio::io::copy_bidirectional(&mut client, &mut server));
                    std::future::poll_fn(|context| match current.load(Ordering::SeqCst) == born {
                        true => copy.as_mut().poll(context).map(drop),
                        false => std::task::Poll::Pending,
                    })
                    .await
                });
            }
        });
        Self { port, era, _accepting: accepting }
    }
}

/// Postern's database, by way of two hosts that lead to the same cluster.
async fn behind_two_hosts() -> (Db, Host, Host) {
    let url: url::Url = Shop::new().await.url.parse().unwrap();
    assert_eq!(url.scheme(), "postgres", "set TEST_POSTGRES_URL");
    let (first, second) = (Host::before(&url).await, Host::before(&url).await);
    let url = format!("{url}&host=127.0.0.1,127.0.0.1&port={},{}", first.port, second.port);
    (Db::open(&url.parse().unwrap()).await.unwrap(), first, second)
}

#[tokio::test]
#[ignore = "needs TEST_POSTGRES_URL"]
async fn the_applications_queries_fail_over_and_get_none_of_posterns_time_outs() {
    let (db, first, _second) = behind_two_hosts().await;
    db.execute(sql!("DELETE FROM rate_limits")).await.unwrap();
    let time_outs = async || {
        let select = "SELECT current_setting('statement_timeout')
            || current_setting('idle_in_transaction_session_timeout')";
        sqlx::query_scalar::<_, String>(select).fetch_one(db.postgres_pool().unwrap()).await
    };
    for _ in 0..4 {
        assert_eq!(time_outs().await.unwrap(), "00");
    }
    drop(first);
    let recovery = async { while time_outs().await.is_err() {} };
    tokio::time::timeout(Duration::from_secs(15), recovery).await.expect("the second host");
}

#[tokio::test]
#[ignore = "needs TEST_POSTGRES_URL"]
async fn silent_connections_do_not_keep_their_places_in_the_pool() {
    let (db, first, _second) = behind_two_hosts().await;
    let pool = db.postgres_pool().unwrap();
    let (mut posterns, mut applications) = (Vec::new(), Vec::new());
    for _ in 0..8 {
        posterns.push(db.begin().await.unwrap());
        applications.push(pool.begin().await.unwrap());
    }
    first.era.fetch_add(1, Ordering::SeqCst);
    drop((posterns, applications));
    let recovery = async {
        let mut held = Vec::new();
        while held.len() < 16 {
            held.extend(pool.acquire().await);
        }
    };
    tokio::time::timeout(Duration::from_secs(20), recovery).await.expect("every place");
}
