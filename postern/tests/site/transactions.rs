//! Transactions that run at the same time, which SQLite commits in groups.

use accounts::db::Db;

use crate::support::*;

async fn insert(db: &Db, slot: i64) -> accounts::Result<accounts::db::Tx> {
    let mut tx = db.begin().await?;
    tx.execute(sql!("INSERT INTO rate_limits VALUES ('test', $1, 1, 9999999999999)", slot)).await?;
    Ok(tx)
}

async fn is_stored(db: &Db, slot: i64) -> bool {
    db.exists(sql!("SELECT 1 FROM rate_limits WHERE slot = $1", slot)).await.unwrap()
}

/// Runs `end` on 120 transactions at once. Exactly those for which it says so must be stored, as
/// soon as it returns and for good. Returns which they were.
fn race(site: &Site, end: impl AsyncFn(accounts::db::Tx, i64) -> bool + Sync) -> Vec<bool> {
    let db = &site.accounts.db;
    let committed = at_once((0..120).collect(), |slot: i64| {
        site.run(async {
            let Ok(tx) = insert(db, slot).await else { return false };
            let is_committed = end(tx, slot).await;
            assert_eq!(is_stored(db, slot).await, is_committed, "{slot}, at once");
            is_committed
        })
    });
    site.logged_in(ADA);
    let stored: Vec<bool> = (0..120).map(|slot| site.run(is_stored(db, slot))).collect();
    assert_eq!(stored, committed);
    committed
}

#[test]
fn a_transaction_that_fails_or_is_dropped_takes_no_other_with_it() {
    let committed = race(&Site::start(), async |mut tx, slot| match slot % 4 {
        0 => false,
        1 => tx
            .execute(sql!("UPDATE rate_limits SET hits = NULL WHERE slot = $1", slot))
            .await
            .is_ok(),
        _ => tx.commit().await.is_ok(),
    });
    assert_eq!(committed, (0..120).map(|slot| slot % 4 > 1).collect::<Vec<_>>());
}

/// SQLite does this by itself when the disk is full.
#[test]
fn nothing_is_acknowledged_that_the_database_has_rolled_back() {
    race(&Site::start(), async |mut tx, slot| {
        if slot % 20 == 0 {
            tx.execute(sql!("ROLLBACK")).await.unwrap();
            return false;
        }
        tx.commit().await.is_ok()
    });
}

#[test]
fn a_transaction_that_is_dropped_at_any_point_leaves_nothing_and_blocks_nobody() {
    let site = Site::start();
    let db = &site.accounts.db;
    for yields in 0..200 {
        let abandoned = async {
            let mut tx = db.begin().await.unwrap();
            tx.execute(sql!("INSERT INTO rate_limits VALUES ('dropped', 1, 1, 9999999999999)"))
                .await
                .unwrap();
            std::future::pending::<()>().await;
        };
        let moment = async {
            for _ in 0..yields {
                tokio::task::yield_now().await;
            }
        };
        site.run(async {
            tokio::select! { () = abandoned => {}, () = moment => {} }
        });
    }
    site.logged_in(ADA);
    assert_eq!(site.count("rate_limits"), 0);
}

/// An application's hook that makes light of a failure.
struct Careless;

#[async_trait::async_trait]
impl accounts::Feature for Careless {
    async fn login_started(
        &self,
        _: &accounts::Accounts,
        tx: &mut accounts::db::Tx,
        _: &accounts::User,
        _: accounts::users::Method,
        _: Option<i64>,
        _: &accounts::Client,
    ) -> accounts::Result<Option<String>> {
        _ = tx.exists(sql!("SELECT 1 FROM users")).await;
        Ok(None)
    }
}

#[test]
fn a_write_whose_failure_shows_only_at_a_later_statement_still_undoes_the_log_in() {
    let site = Site::start();
    site.logged_in(ADA);
    let link = link_in(&site.ask(&mut site.browser(), ADA));
    let careless = site.accounts.clone().with_feature(Careless);
    let log_in = |accounts: &accounts::Accounts| {
        site.run(accounts.log_in_with_link(token_in(&link), false, &new_client())).is_ok()
    };
    let rows = || [site.count("users_tokens"), site.count("events")];
    let before = rows();

    // It allows one browser, which the account has.
    site.execute("CREATE UNIQUE INDEX one_browser ON known_browsers (user_id)");
    assert_eq!((log_in(&site.accounts), log_in(&careless), rows()), (false, false, before));
    site.execute("DROP INDEX one_browser");
    assert!(log_in(&careless));
}
