//! A change takes the locks of every account that it touches, in one order. SQLite has one writer,
//! so these race only on PostgreSQL.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use accounts::db::Query;

use crate::support::*;

fn log_out_everyone(site: &Site) -> u64 {
    site.run(site.accounts.log_out_everyone()).unwrap()
}

/// Runs `other` while a change to the account of `email` is under way. The change ends with the last
/// of its `statements`, once `other` is waiting for it or has ended without waiting.
pub fn during_a_change<T: Send>(
    site: &Site,
    email: &str,
    statements: &[&str],
    other: impl FnOnce() -> T + Send,
) -> T {
    let (db, id) = (&site.accounts.db, site.user(email).unwrap().id);
    let mut tx = site.run(db.begin()).unwrap();
    site.run(tx.exists(sql!("SELECT 1 FROM users WHERE id = $1", id).for_update())).unwrap();
    let query = |statement: &str| Query::assembled(statement.replace("$1", &id.to_string()), &[]);
    let (last, earlier) = statements.split_last().unwrap();
    for statement in earlier {
        site.run(tx.execute(query(statement))).unwrap();
    }
    let waiting = std::env::var_os("TEST_POSTGRES_URL").map(|_| {
        let (own,): (i32,) = site.run(tx.one(sql!("SELECT pg_backend_pid()"))).unwrap();
        format!("pg_stat_activity WHERE {own} = ANY (pg_blocking_pids(pid))")
    });
    std::thread::scope(|scope| {
        let other = scope.spawn(other);
        wait_until("the other waits or ends", || {
            other.is_finished() || waiting.as_ref().is_none_or(|waiting| site.count(waiting) > 0)
        });
        site.run(tx.execute(query(last))).unwrap();
        site.run(tx.commit()).unwrap();
        other.join().unwrap()
    })
}

#[test]
fn logging_everyone_out_waits_for_a_change_in_flight_and_ends_what_it_made() {
    let site = Site::start();
    site.logged_in(ADA);
    site.logged_in(BOB);
    for context in ["api", "session", "login", "code", "two-step", "change:ada@example.com"] {
        let insert = format!(
            "INSERT INTO users_tokens (user_id, token, context, inserted_at, expires_at)
             VALUES ($1, 'made meanwhile', '{context}', 0, 9999999999999)"
        );
        during_a_change(&site, ADA, &[&insert], || log_out_everyone(&site));
        assert_eq!(site.count("users_tokens"), 0, "{context}");
    }
}

#[test]
fn logging_everyone_out_reaches_every_account_of_many_and_lets_other_writes_in_between() {
    // The command has connections of its own, and so does not queue with the site's writes.
    let sites = Site::several(2, &[]);
    let (site, command) = (&sites[0], &sites[1]);
    site.execute(
        "INSERT INTO users (id, email, email_key, inserted_at, updated_at, confirmed_at)
         WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60300)
         SELECT i, i || '@example.com', i || '@example.com', 0, 0, 0 FROM n",
    );
    let bytes = if std::env::var_os("TEST_POSTGRES_URL").is_some() { "BYTEA" } else { "BLOB" };
    site.execute(&format!(
        "INSERT INTO users_tokens (user_id, token, context, inserted_at, expires_at)
         SELECT id, CAST(email AS {bytes}), 'session', 0, 9999999999999 FROM users"
    ));
    let left = || site.count("users_tokens WHERE context = 'session'");
    std::thread::scope(|scope| {
        let ending = scope.spawn(|| log_out_everyone(command));
        wait_until("the first log-ins have ended", || left() < 60300);
        site.execute("UPDATE users SET updated_at = 1 WHERE id = 1");
        assert!(left() > 0, "the write had to wait for the end");
        assert_eq!((ending.join().unwrap(), left()), (60300, 0));
    });
}

#[test]
fn no_api_token_that_is_made_while_everyone_is_logged_out_survives() {
    let site = Site::with(&[TOKENS_ON]);
    for _ in 0..4 {
        let browsers =
            (0..6).map(|index| Some(site.logged_in(&format!("user{index}@example.com"))));
        let made = AtomicUsize::new(0);
        at_once(browsers.chain([None]).collect(), |browser| {
            let Some(browser) = browser else {
                wait_until("tokens are being made", || made.load(Relaxed) >= 6);
                return assert_eq!(log_out_everyone(&site), 6);
            };
            let mut browser = browser.with_header("accept", "*/*");
            loop {
                match browser.submit("create-api-token", &[("name", "Race"), ("days", "30")]).status
                {
                    200 | 400 => made.fetch_add(1, Relaxed),
                    status => return assert_eq!(status, 401),
                };
            }
        });
        assert_eq!(site.count("users_tokens"), 0);
    }
}

#[test]
fn logging_everyone_out_and_logging_in_by_link_never_wait_for_each_other() {
    let site = Site::start();
    site.ask(&mut site.logged_in(ADA), ADA);
    // A log-in spends its link, and then ends the browser's earlier log-in.
    let steps = ["login", "session"].map(|context| {
        format!("DELETE FROM users_tokens WHERE user_id = $1 AND context = '{context}'")
    });
    during_a_change(&site, ADA, &[&steps[0], &steps[1]], || log_out_everyone(&site));

    let emails: Vec<String> = (0..8).map(|index| format!("user{index}@example.com")).collect();
    for _ in 0..5 {
        let mut before: Vec<Browser> = emails.iter().map(|email| site.logged_in(email)).collect();
        let links = before.iter().zip(&emails).map(|(browser, email)| {
            let mut browser = browser.clone();
            Some((link_in(&site.ask(&mut browser, email)), browser))
        });
        at_once(links.chain([None, None]).collect(), |link| match link {
            Some((link, mut browser)) => {
                assert_eq!(
                    browser.submit("log-in-with-link", &[("token", token_in(&link))]).status,
                    303
                )
            }
            None => drop(log_out_everyone(&site)),
        });
        assert!(before.iter_mut().all(|browser| browser.user().is_none()));
        assert_eq!(site.count("users_tokens"), 0);
    }
}

#[test]
fn a_code_and_a_link_of_the_same_browsers_requests_never_wait_for_each_other() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    (0..2).for_each(|_| drop(site.ask(&mut browser, ADA)));
    // A log-in by the later link ends its own request, and then the others.
    let steps = [
        "UPDATE login_requests SET expires_at = expires_at - 1 WHERE id = (SELECT max(id) FROM login_requests)",
        "UPDATE login_requests SET expires_at = expires_at - 1",
    ];
    during_a_change(&site, ADA, &steps, || browser.enter_code("BBBB-BBBB")).says("Code is invalid");
    assert_eq!(site.count("login_requests WHERE tries = 1"), 2);
}

#[test]
fn a_move_to_an_address_and_a_registration_of_it_never_wait_for_each_other() {
    let site = Site::start();
    for round in 0..8 {
        let (from, to) = (format!("from{round}@example.com"), format!("to{round}@example.com"));
        let (mut mover, mut other) = (site.logged_in(&from), site.browser());
        other.post("register", &[("email", &to)]);
        let own = link_in(&site.last_mail(&to));
        mover.post("change-email", &[("email", &to)]);
        let change = link_in(&site.last_mail(&to));
        let presses = vec![
            (mover, "confirm-email", ("token", token_in(&change))),
            (other, "log-in-with-link", ("token", token_in(&own))),
            (site.browser(), "register", ("email", &to)),
        ];
        let statuses = at_once(presses, |(mut browser, endpoint, field)| {
            browser.submit(endpoint, &[field]).status
        });
        assert_eq!(statuses, [303; 3]);
    }
}

#[test]
fn new_cookies_wait_for_the_other_accounts_that_know_the_browser() {
    let site = Site::start();
    site.with_password(ADA);
    let mut shared = site.with_password(BOB);
    shared.log_in(ADA);
    // Bob forgets the browser by the name that it had when his change began.
    let known =
        "known_browsers k JOIN users u ON u.id = k.user_id WHERE u.email = 'bob@example.com'";
    site.execute(&format!("CREATE TABLE seen AS SELECT browser FROM {known}"));
    let forget =
        "DELETE FROM known_browsers WHERE user_id = $1 AND browser IN (SELECT browser FROM seen)";
    during_a_change(&site, BOB, &[forget], || shared.post("log-out-other-devices", &[]))
        .toasts("All other devices are logged out.");
    assert_eq!(site.count(known), 0);
}

#[test]
fn logging_out_and_passing_a_second_step_never_wait_for_each_other() {
    let site = Site::start();
    let mut browser = site.logged_in(ADA);
    site.execute(
        "INSERT INTO users_tokens (user_id, token, context, browser, inserted_at, expires_at)
         SELECT user_id, browser, 'two-step', browser, inserted_at, expires_at FROM users_tokens",
    );
    let steps = ["two-step", "session"].map(|context| {
        format!("DELETE FROM users_tokens WHERE user_id = $1 AND context = '{context}'")
    });
    during_a_change(&site, ADA, &[&steps[0], &steps[1]], || browser.post("log-out", &[]))
        .toasts("Logged out successfully.");
}

#[test]
fn a_move_or_its_undo_and_the_mail_worker_never_wait_for_each_other() {
    const NEW: &str = "new@example.com";
    let site = Site::start();
    site.logged_in(BOB);
    let mut ada = site.logged_in(ADA);
    let beside_the_worker = |addresses: [&str; 2], press: &mut (dyn FnMut() -> Page + Send)| {
        let claims = addresses.map(|email| {
            site.execute(&format!(
                "INSERT INTO mail_queue (intent, email, email_key, run_at, inserted_at, expires_at)
                 VALUES ('log-in', '{email}', '{email}', 9999999999999, 0, 9999999999999)"
            ));
            format!("UPDATE mail_queue SET attempts = 1 WHERE email = '{email}'")
        });
        during_a_change(&site, BOB, &[&claims[0], &claims[1]], press)
    };
    ada.post("change-email", &[("email", NEW)]);
    let link = link_in(&site.last_mail(NEW));
    beside_the_worker([NEW, ADA], &mut || ada.post("confirm-email", &[("token", token_in(&link))]))
        .toasts("Email changed successfully.");
    let link = link_in(&site.last_mail(ADA));
    let undo = [("token", token_in(&link))];
    beside_the_worker([ADA, NEW], &mut || ada.post("undo-email-change", &undo)).says("was undone");
}

#[test]
fn a_wrong_password_for_an_account_that_is_being_deleted_is_only_wrong() {
    let site = Site::start();
    site.with_password(ADA);
    let guess = || site.browser().log_in_with(ADA, OTHER_PASSWORD);
    during_a_change(&site, ADA, &["DELETE FROM users WHERE id = $1"], guess).toasts(BAD_PASSWORD);
}
