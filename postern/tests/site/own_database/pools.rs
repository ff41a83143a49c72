//! Postern on the application's pool, and the application on Postern's.

use super::*;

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
