//! The application's part in an account's life: its hooks, transactions, rows and mail.

use super::*;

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
