//! The rules about addresses and ids hold for imported accounts too.

use super::import;
use crate::support::*;
use crate::unconfirmed::{MIRA, squat};

#[test]
fn an_unconfirmed_registration_gives_way_unless_it_is_banned_and_the_import_is_never_swept() {
    for is_banned in [false, true] {
        let site = Site::start();
        squat(&site);
        if is_banned {
            site.run(site.accounts.disable_user(&address(MIRA))).unwrap();
        }
        let imported = import(&site, format!("email\n{MIRA}")).0.unwrap();
        assert_eq!((imported.added, imported.skipped), if is_banned { (0, 1) } else { (1, 0) });
        site.advance(30 * DAY);
        site.run(site.accounts.sweep()).unwrap();
        assert_eq!(site.user(MIRA).unwrap().email == MIRA, !is_banned);
    }
}

#[test]
fn an_address_from_another_keyboard_is_the_same_account() {
    let site = Site::start();
    site.logged_in(crate::keyboards::PLAIN);
    for typed in crate::keyboards::SPELLINGS {
        assert_eq!(import(&site, format!("email\n{typed}")).0.unwrap().skipped, 1);
    }
}

#[test]
fn new_accounts_get_ids_far_apart_and_are_still_listed_in_order() {
    let site = Site::with(NO_MAIL);
    let emails: Vec<String> = (0..8).map(|index| format!("user{index}@example.com")).collect();
    emails[..4].iter().for_each(|email| drop(site.logged_in(email)));
    import(&site, format!("email\n{}", emails[4..].join("\n"))).0.unwrap();
    let users = site.run(site.accounts.list_users_by_age(None)).unwrap();
    assert_eq!(
        users.iter().map(|user| &user.email).collect::<Vec<_>>(),
        emails.iter().collect::<Vec<_>>()
    );
    assert_eq!(site.run(site.accounts.list_users_by_age(Some(&users[5]))).unwrap().len(), 2);
    assert!(
        users.windows(2).all(|pair| pair[0].id.abs_diff(pair[1].id) > 1000 && pair[0].id < 1 << 53)
    );
}

#[test]
fn a_hash_that_postgresql_could_not_store_is_a_bad_row() {
    let site = Site::start();
    let file =
        |salt: &str| format!("email,password\n{ADA},pbkdf2_sha256$1000${salt}${}=", "A".repeat(43));
    let (outcome, bad) = import(&site, file("a\0b"));
    assert!(outcome.is_err() && bad[0].starts_with("2: ") && bad[0].contains("NUL"), "{bad:?}");
    assert_eq!(import(&site, file("ab")).0.unwrap().added, 1);
}
