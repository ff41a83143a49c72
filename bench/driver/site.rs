//! The packaged binary in production mode, on a database of users who are all logged in.

use std::env;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use argon2::{Argon2, PasswordHasher};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::http::{Answer, Connection};
use crate::process::{Server, free_port, output_of, pinned, target_folder};
use crate::smtp::Inbox;

/// About a thousand, and a multiple of the clients, so that no two share a user.
pub const USERS: usize = 1024;
pub const PASSWORD: &str = "plum-kettle-orbit-41";
pub const AS_HYDRATED_PAGE: &str =
    "Accept: application/vnd.envelope+json\r\nContent-Type: application/x-www-form-urlencoded\r\n";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Database {
    Sqlite,
    Postgres,
}

pub struct Site {
    pub folder: TempDir,
    database: Database,
    pub database_url: String,
    binary: PathBuf,
    login_cookie: String,
    /// A header, up to a user's secret.
    credential: String,
    users: usize,
    settings: Vec<(&'static str, &'static str)>,
    inbox: Inbox,
}

pub fn email(user: usize) -> String {
    format!("user{user}@example.com")
}

fn token(user: usize) -> [u8; 32] {
    Sha256::digest(user.to_le_bytes()).into()
}

/// On the project's disk, as /tmp may be memory, where a sync costs nothing.
pub fn scratch() -> Result<TempDir> {
    Ok(TempDir::new_in(target_folder()?)?)
}

impl Site {
    pub async fn empty(database: Database) -> Result<Self> {
        let binary =
            PathBuf::from(env::var_os("SERVER_BINARY").context("run this through scripts/bench")?);
        let database_url = match database {
            Database::Sqlite => "sqlite://site.db".to_owned(),
            Database::Postgres => {
                let (cluster, name) =
                    (env::var("POSTGRES_URL")?, format!("bench_{}", rand::random::<u32>()));
                output_of(Command::new("psql").args([
                    &cluster,
                    "-c",
                    &format!("CREATE DATABASE {name}"),
                ]))?;
                format!("{cluster}?dbname={name}")
            }
        };
        let login_cookie = format!("{}_login", binary.file_name().unwrap_or_default().display());
        Ok(Self {
            folder: scratch()?,
            database,
            database_url,
            binary,
            credential: format!("Cookie: {login_cookie}="),
            login_cookie,
            users: 0,
            settings: Vec::new(),
            inbox: Inbox::open().await?,
        })
    }

    pub async fn with_users(database: Database, users: usize) -> Result<Self> {
        let site = Self { users, ..Self::empty(database).await? };
        output_of(site.command().arg("migrate"))?;
        site.seed()?;
        Ok(site)
    }

    pub fn with_setting(mut self, name: &'static str, value: &'static str) -> Self {
        self.settings.push((name, value));
        self
    }

    pub fn run_sql(&self, statements: &str) -> Result<()> {
        self.value_of(statements).map(drop)
    }

    /// Runs statements through the database's own command, and gives what that prints.
    pub fn value_of(&self, statements: &str) -> Result<String> {
        let mut client = self.client();
        if self.database == Database::Postgres {
            client.args(["--tuples-only", "-c"]);
        }
        output_of(client.arg(statements))
    }

    fn client(&self) -> Command {
        let (program, arguments) = match self.database {
            Database::Sqlite => {
                ("sqlite3", ["-bail", "-cmd", "PRAGMA cache_size = -500000", "site.db"])
            }
            Database::Postgres => ("psql", ["-q", "-v", "ON_ERROR_STOP=1", &self.database_url]),
        };
        let mut client = Command::new(program);
        client.args(arguments).current_dir(&self.folder);
        client
    }

    /// Makes each log-in an API token with the same secret.
    pub fn with_api_tokens(mut self) -> Result<Self> {
        self.run_sql(
            "UPDATE users_tokens SET context = 'api', name = 'Benchmark', browser = NULL",
        )?;
        self.credential =
            format!("Authorization: Bearer {}", self.login_cookie.trim_end_matches("login"));
        Ok(self.with_setting("API_TOKENS", "on"))
    }

    /// Makes each log-in an OAuth access token for `/api/session`, with the same secret.
    pub fn with_access_tokens(mut self) -> Result<Self> {
        self.run_sql("UPDATE users_tokens SET context = 'access', name = '/api/session  profile', browser = NULL")?;
        self.credential = "Authorization: Bearer oat.".to_owned();
        Ok(self.with_setting("OAUTH_SERVER", "on"))
    }

    fn seed(&self) -> Result<()> {
        let open = if self.database == Database::Sqlite { "x'" } else { "'\\x" };
        let mut client = self.client().stdin(Stdio::piped()).spawn()?;
        let mut sql = BufWriter::new(client.stdin.take().context("no pipe")?);
        let (now, hash) = (
            SystemTime::now().duration_since(UNIX_EPOCH)?.as_millis(),
            Argon2::default().hash_password(PASSWORD.as_bytes())?,
        );
        writeln!(sql, "BEGIN;")?;
        for user in 0..self.users {
            let (id, email) = (user + 1, email(user));
            let digest: String =
                Sha256::digest(token(user)).iter().map(|byte| format!("{byte:02x}")).collect();
            writeln!(
                sql,
                "INSERT INTO users (id, email, email_key, hashed_password, confirmed_at, inserted_at, updated_at) \
                 VALUES ({id}, '{email}', '{email}', '{hash}', {now}, {now}, {now}); \
                 INSERT INTO users_tokens (user_id, token, context, method, browser, ip, user_agent, authenticated_at, last_used_at, inserted_at, expires_at) \
                 VALUES ({id}, {open}{digest}', 'session', 'link', {open}{digest}', '127.0.0.1', '{:120}', {now}, {now}, {now}, {now} + 86400000);",
                "Mozilla/5.0"
            )?;
        }
        writeln!(sql, "COMMIT;")?;
        sql.flush()?;
        drop(sql);
        ensure!(client.wait()?.success(), "seeding failed");
        Ok(())
    }

    pub fn command(&self) -> Command {
        let mut command = pinned(&self.binary);
        command.current_dir(&self.folder).env("DATABASE_URL", &self.database_url);
        command
    }

    /// With every guard and the request log on, and rate limits off.
    pub async fn start(&self) -> Result<Server> {
        let port = free_port()?;
        let child = self
            .command()
            .env("LEPTOS_SITE_ADDR", format!("127.0.0.1:{port}"))
            .env("BASE_URL", format!("http://127.0.0.1:{port}"))
            .env("SMTP_URL", format!("smtp://127.0.0.1:{}", self.inbox.port))
            .envs([
                ("SECRET_KEY", "a secret for the benchmark alone"),
                ("MAIL_FROM", "bench@example.com"),
                ("RATE_LIMITS", "off"),
            ])
            .envs(self.settings.iter().copied())
            .stderr(File::create(self.folder.path().join(format!("{port}.log")))?)
            .spawn()?;
        let mut server = Server { child, port };
        server.serves("/users/log-in", "Log in with email").await?;
        Ok(server)
    }

    pub fn cookie_of(&self, user: usize) -> String {
        format!("{}{}\r\n", self.credential, URL_SAFE_NO_PAD.encode(token(user)))
    }

    /// Fetches `path` as a user chosen at random, and checks that it is theirs.
    pub async fn visit(&self, connection: &mut Connection, path: &str) -> Result<()> {
        let user = rand::random_range(0..self.users);
        connection.get(path, &self.cookie_of(user)).await?.expect(200, &email(user)).map(drop)
    }

    pub async fn log_in_by_link(&self, connection: &mut Connection, turn: usize) -> Result<()> {
        let email = email(turn % self.users);
        let token = self.inbox.next_token(&email);
        let asked = connection
            .post("/api/request-link", AS_HYDRATED_PAGE, &format!("email={email}"))
            .await?
            .expect(200, "check-email")?;
        let headers = asked.cookies() + AS_HYDRATED_PAGE;
        self.check_logged_in(
            connection
                .post("/api/log-in-with-link", &headers, &format!("token={}", token.await?))
                .await?,
            &email,
        )
    }

    pub async fn log_in_by_password(&self, connection: &mut Connection, turn: usize) -> Result<()> {
        let email = email(turn % self.users);
        let form = format!("email={email}&password={PASSWORD}");
        self.check_logged_in(
            connection.post("/api/log-in-with-password", AS_HYDRATED_PAGE, &form).await?,
            &email,
        )
    }

    fn check_logged_in(&self, answer: Answer, email: &str) -> Result<()> {
        ensure!(
            answer.expect(200, email)?.cookies().contains(&self.login_cookie),
            "no log-in cookie"
        );
        Ok(())
    }
}
