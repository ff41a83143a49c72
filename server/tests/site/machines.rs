//! Several servers on one database.

use crate::modes::NO_MAIL;
use crate::support::*;

fn on(site: &Site, browser: &Browser) -> Browser {
    let mut moved = browser.clone();
    moved.url = site.url.clone();
    moved
}

#[test]
fn servers_start_and_migrate_at_once_and_share_log_ins() {
    let sites = Site::several(4, NO_MAIL);
    let browser = sites[0].logged_in(ADA);
    assert!(sites.iter().all(|site| on(site, &browser).user().is_some()));
    let mut leaving = on(&sites[1], &browser);
    leaving.submit("log-out", &[]);
    assert!(sites.iter().all(|site| on(site, &browser).user().is_none()));
    on(&sites[2], &leaving).get("/").toasts("Logged out successfully.");
}

#[test]
fn limits_are_shared() {
    let sites = Site::several(2, &[("RATE_LIMITS", "on")]);
    for attempt in 0..10 {
        sites[attempt % 2].browser().log_in(ADA).toasts(BAD_PASSWORD);
    }
    sites[0].browser().log_in(ADA).says("Too many attempts");
}

#[test]
fn each_mail_is_sent_by_one_server() {
    let sites = Site::several(2, &[]);
    let mut emails: Vec<String> = (0..40).map(|index| format!("user{index}@example.com")).collect();
    at_once(emails.iter().enumerate().collect(), |(index, email)| {
        sites[index % 2].browser().submit("register", &[("email", email)])
    });
    let mut sent: Vec<String> =
        sites.iter().flat_map(Site::mails).map(|mail| mail.to.to_string()).collect();
    sent.sort();
    emails.sort();
    assert_eq!(sent, emails);
}

#[test]
fn sixty_four_writers_at_once_all_succeed() {
    let sites = Site::several(2, &[]);
    at_once((0..64).collect(), |writer: usize| {
        for round in 0..3 {
            let email = format!("user{writer}-{round}@example.com");
            assert_eq!(
                sites[writer % 2]
                    .browser()
                    .submit("register", &[("email", &email)])
                    .header("location"),
                "/users/check-email"
            );
        }
    });
    assert_eq!(sites[0].count("users"), 192);
}

#[test]
fn both_databases_have_the_same_migrations_and_columns() {
    let read = |database: &str| {
        let mut files: Vec<_> = std::fs::read_dir(format!("../migrations/{database}"))
            .unwrap()
            .map(|file| file.unwrap().path())
            .collect();
        files.sort();
        let first_words = |path| {
            let text = std::fs::read_to_string(path).unwrap();
            let columns = text
                .lines()
                .filter(|line| line.starts_with("    ") && !line.trim().starts_with("--"));
            columns
                .map(|line| line.split_whitespace().next().unwrap().to_owned())
                .collect::<Vec<_>>()
        };
        files
            .iter()
            .map(|path| (path.file_name().unwrap().to_owned(), first_words(path)))
            .collect::<Vec<_>>()
    };
    assert_eq!(read("sqlite"), read("postgres"));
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
