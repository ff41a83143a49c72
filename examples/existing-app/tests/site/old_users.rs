//! Takes a database from before Postern through the guide's steps.

use sqlx::PgPool;

use crate::support::{BEFORE_POSTERN, Terminal, builder, client};

const EXPORT: &str =
    r"\copy (SELECT email, password_hash, confirmed_at FROM old_users) TO 'users.csv' CSV HEADER";

const EVERYTHING: &str = "
    SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace ORDER BY 1;
    TABLE _sqlx_migrations; TABLE users; TABLE books";

#[sqlx::test(migrations = false)]
async fn everyone_keeps_their_password_and_their_books(pool: PgPool) {
    let terminal = Terminal::new(&pool);
    sqlx::migrate!().run_to(BEFORE_POSTERN, &pool).await.unwrap();
    sqlx::raw_sql(include_str!("old_users.sql")).execute(&pool).await.unwrap();

    let before = terminal.psql(&["-c", EVERYTHING]);
    let error = builder().database(pool.clone()).start().await.err().unwrap().to_string();
    assert!(error.contains("a name that Postern needs: users. Nothing was changed."), "{error}");
    assert_eq!(terminal.psql(&["-c", EVERYTHING]), before);

    terminal.bookshelf(&["migrate"]);
    terminal.psql(&["-c", EXPORT]);
    let imported = terminal.bookshelf(&["users", "import", "users.csv"]);
    assert_eq!(imported, "Imported 2 users; 0 already had an account.\n");
    let link = concat!(env!("CARGO_MANIFEST_DIR"), "/link-old-users.sql");
    assert_eq!(terminal.psql(&["-f", link]), "UPDATE 3\n0\n");

    let server = terminal.serve();
    let books_of = |email: &str, password: &str| {
        let log_in = client().post(format!("{}/api/log-in-with-password", server.url));
        let answer = log_in.send_form([("email", email), ("password", password)]).unwrap();
        let cookies = answer.headers().get_all("set-cookie").iter();
        let cookies: Vec<_> =
            cookies.flat_map(|set| set.to_str().unwrap().split(';').next()).collect();
        let books = client().get(format!("{}/api/books", server.url));
        let mut books = books.header("cookie", cookies.join("; ")).call().unwrap();
        (books.status() == 200).then(|| books.body_mut().read_to_string().unwrap())
    };
    let (adas, bobs) = ("plum kettle orbit 41", "walrus ladder mint 73");
    assert_eq!(books_of("ada@example.com", bobs), None);
    assert_eq!(books_of("ada@example.com", adas).unwrap(), r#"["Persuasion"]"#);
    assert_eq!(books_of("bob@example.com", bobs).unwrap(), r#"["Dracula","Ulysses"]"#);
}
