use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use postern::accounts::mail::Mail;
use postern::accounts::{Client, Token};
use postern::{Builder, Postern};
use sqlx::PgPool;

/// The migrations up to this one are from before the application used Postern.
pub const BEFORE_POSTERN: i64 = 20240311140000;

pub fn builder() -> Builder {
    Postern::builder().name("bookshelf").set("SECRET_KEY", "a secret that is only for the tests")
}

/// The URL of the test's own database.
pub fn url_of(pool: &PgPool) -> String {
    let cluster = std::env::var("DATABASE_URL").unwrap();
    let (cluster, _) = cluster.rsplit_once('/').unwrap();
    format!("{cluster}/{}", pool.connect_options().get_database().unwrap())
}

pub fn browser() -> Client {
    Client {
        browser: Token::random(),
        login: None,
        ip: [127, 0, 0, 1].into(),
        user_agent: "".into(),
    }
}

/// An HTTP client that takes every answer as it comes.
pub fn client() -> ureq::Agent {
    ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .build()
        .into()
}

pub async fn first_mail(postern: &Postern) -> Mail {
    for _ in 0..300 {
        if let Some(mail) = postern.mailbox().unwrap().newest(usize::MAX).pop() {
            return mail;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!("no mail came in 30 seconds");
}

/// An empty working folder, in which to run programs on the test's database.
pub struct Terminal {
    pub folder: PathBuf,
    url: String,
}

impl Terminal {
    pub fn new(pool: &PgPool) -> Self {
        let mut folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"));
        folder.push(pool.connect_options().get_database().unwrap());
        _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        Self { folder, url: url_of(pool) }
    }

    pub fn psql(&self, arguments: &[&str]) -> String {
        output_of(self.command("psql").args([&self.url, "--no-psqlrc", "-tA"]).args(arguments))
    }

    pub fn bookshelf(&self, arguments: &[&str]) -> String {
        output_of(self.command(env!("CARGO_BIN_EXE_bookshelf")).args(arguments))
    }

    pub fn serve(&self) -> Server {
        let mut command = self.command(env!("CARGO_BIN_EXE_bookshelf"));
        command.env("LEPTOS_SITE_ADDR", "127.0.0.1:0").stdout(Stdio::piped());
        let mut server = Server { process: command.spawn().unwrap(), url: String::new() };
        let mut lines = BufReader::new(server.process.stdout.take().unwrap()).lines();
        let line = lines.next().expect("the server did not start").unwrap();
        server.url = line.replace("Listening on ", "");
        server
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.folder).env("DATABASE_URL", &self.url);
        command
    }
}

fn output_of(command: &mut Command) -> String {
    let output = command.stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success(), "{command:?} failed");
    String::from_utf8(output.stdout).unwrap()
}

pub struct Server {
    process: Child,
    pub url: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
