//! Sharing the database with Postern: its migrations, its transaction and the application's.

use std::fs;
use std::path::Path;

use bookshelf::hooks::Hooks;
use postern::accounts::EmailAddress;
use postern::{Letter, Postern};
use sqlx::PgPool;
use sqlx::migrate::Migrator;

use crate::support::{Terminal, browser, builder, first_mail, url_of};

const RENAME_USERS: i64 = 20250106100000;

#[sqlx::test]
async fn a_new_reader_is_given_a_book(pool: PgPool) -> anyhow::Result<()> {
    // Without mail, an account counts as confirmed as soon as it is made.
    let accounts = Postern::builder()
        .set("LOGIN_MODE", "password")
        .set("SMTP_URL", "none")
        .database(pool.clone())
        .hooks(Hooks(pool.clone()))
        .open()
        .await?;
    accounts.register("ada@example.com", "plum kettle orbit 41", &browser()).await?;

    let books = sqlx::query_as("SELECT email, title FROM books JOIN users ON users.id = user_id");
    let book: (String, String) = books.fetch_one(&pool).await?;
    assert_eq!(book, ("ada@example.com".into(), "Emma".into()));
    Ok(())
}

#[sqlx::test]
async fn a_failed_hook_undoes_the_account(pool: PgPool) -> anyhow::Result<()> {
    sqlx::raw_sql("ALTER TABLE books ADD CHECK (title <> 'Emma')").execute(&pool).await?;
    let builder = builder().set("LOGIN_MODE", "password").set("SMTP_URL", "none");
    let accounts = builder.database(pool.clone()).hooks(Hooks(pool)).open().await?;
    let client = browser();
    let error = accounts.register("ada@example.com", "plum kettle orbit 41", &client).await.err();
    assert!(error.unwrap().to_string().contains("books_title_check"));
    assert!(accounts.list_users(0).await?.is_empty());
    Ok(())
}

#[sqlx::test]
async fn mail_goes_only_if_the_applications_transaction_commits(
    pool: PgPool,
) -> anyhow::Result<()> {
    let postern = builder().database(pool.clone()).start().await?;
    let ada = EmailAddress::parse("ada@example.com")?;
    let mut tx = pool.begin().await?;
    postern.accounts().send_mail(&mut *tx, Letter::new(ada.clone(), "Undone", "")).await?;
    tx.rollback().await?;
    let mut tx = pool.begin().await?;
    postern.accounts().send_mail(&mut *tx, Letter::new(ada, "Kept", "")).await?;
    tx.commit().await?;
    assert_eq!(first_mail(&postern).await.subject, "Kept");
    postern.stop().await;
    Ok(())
}

#[sqlx::test(migrations = false)]
async fn tables_that_are_behind_name_the_command_that_helps(pool: PgPool) -> anyhow::Result<()> {
    sqlx::migrate!().run_to(RENAME_USERS, &pool).await?;
    let error = builder().database(pool).start().await.err().unwrap().to_string();
    assert!(error.contains("of Postern's migrations. Run `bookshelf migrations`"), "{error}");
    Ok(())
}

#[sqlx::test]
async fn that_command_writes_the_files_that_the_folder_has(pool: PgPool) -> anyhow::Result<()> {
    let terminal = Terminal::new(&pool);
    let folder = terminal.folder.join("migrations");
    fs::create_dir(&folder)?;
    fs::write(folder.join(format!("{RENAME_USERS}_rename_users.sql")), "")?;
    terminal.bookshelf(&["migrations"]);

    let posterns = async |folder: &Path| -> anyhow::Result<Vec<_>> {
        let all = Migrator::new(folder).await?;
        let later = all.iter().filter(|file| file.version > RENAME_USERS);
        let own = later.filter(|file| file.description.starts_with("postern "));
        Ok(own.map(|file| (file.description.clone(), file.checksum.clone())).collect())
    };
    let written = posterns(&folder).await?;
    assert!(!written.is_empty());
    assert_eq!(written, posterns(Path::new("migrations")).await?, "run `bookshelf migrations`");
    Ok(())
}

#[sqlx::test(migrations = false)]
async fn given_a_url_postern_makes_its_own_tables(pool: PgPool) -> anyhow::Result<()> {
    let url = url_of(&pool);
    let postern = Postern::builder().name("bookshelf").set("DATABASE_URL", url).start().await?;
    let users: i64 = sqlx::query_scalar("SELECT count(*) FROM users").fetch_one(&pool).await?;
    assert_eq!(users, 0);
    postern.stop().await;
    Ok(())
}

#[sqlx::test]
async fn the_applications_command_stands_beside_posterns(pool: PgPool) {
    let terminal = Terminal::new(&pool);
    terminal
        .psql(&["-c", "INSERT INTO suggestions (title, by_a_reader) VALUES ('Beloved', FALSE)"]);
    assert_eq!(terminal.bookshelf(&["suggestions"]), "Beloved\n");
    assert_eq!(terminal.bookshelf(&["migrate"]), "The database is up to date.\n");
}
