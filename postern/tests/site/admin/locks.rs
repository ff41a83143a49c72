//! An administrator's change locks their own account too.

use super::*;
use crate::locks::during_a_change;

#[test]
fn an_administrator_whose_log_in_role_or_second_factor_ends_meanwhile_does_nothing() {
    let site = Site::start();
    let mut bob = site.logged_in(BOB);
    let fields = [("id", &*id_of(&site, BOB)), ("email", "new@example.com")];
    for ending in [
        "DELETE FROM users_tokens WHERE user_id = $1",
        "UPDATE users SET role_names = '' WHERE id = $1",
        "UPDATE users_tokens SET has_two_factors = FALSE WHERE user_id = $1",
    ] {
        for endpoint in ["admin-invite", "admin-disable", "admin-log-out"] {
            let mut root = administrator(&site, ROOT).with_header("accept", "*/*");
            let actions = site.count("admin_actions");
            let page = during_a_change(&site, ROOT, &[ending], || root.submit(endpoint, &fields));
            assert!([400, 401, 404].contains(&page.status), "{endpoint}: {page:?}");
            assert_eq!(site.count("admin_actions"), actions);
        }
    }
    assert_eq!((site.count("account_invitations"), bob.user().as_deref()), (0, Some(BOB)));
}

#[test]
fn administrators_who_act_on_each_other_and_on_themselves_never_wait_for_each_other() {
    let site = Site::start();
    for round in 0..6 {
        let [one, other] = ["one", "other"].map(|name| format!("{name}{round}@example.com"));
        let ids = [&one, &other].map(|email| (administrator(&site, email), id_of(&site, email)));
        let presses = vec![
            Some((0, "admin-log-out", ("id", ids[1].1.as_str()))),
            Some((1, "admin-log-out", ("id", ids[0].1.as_str()))),
            Some((0, "admin-invite", ("email", BOB))),
            Some((1, "delete-account", ("email", other.as_str()))),
            Some((0, "log-out-other-devices", ("press", ""))),
            None,
        ];
        at_once(presses, |press| match press {
            Some((who, endpoint, field)) => {
                let page = ids[who].0.clone().submit(endpoint, &[field]);
                assert!(page.status < 500, "{endpoint}: {page:?}");
            }
            None => drop(site.run(site.accounts.log_out_everyone()).unwrap()),
        });
        assert_eq!([site.count("account_invitations"), site.count("users_tokens")], [0, 0]);
    }
}

#[test]
fn logging_everyone_out_stops_administrators_before_it_ends_invitations() {
    let site = Site::start();
    administrator(&site, ROOT);
    // An invitation that is made and accepted while the command runs.
    let guest = [
        "INSERT INTO users (id, email, email_key, inserted_at, updated_at, confirmed_at)
         VALUES (1, 'guest@example.com', 'guest@example.com', 0, 0, 0)",
        "INSERT INTO users_tokens (user_id, token, context, inserted_at, expires_at)
         VALUES (1, 'made meanwhile', 'session', 0, 9999999999999)",
    ];
    during_a_change(&site, ROOT, &guest, || site.run(site.accounts.log_out_everyone()).unwrap());
    assert_eq!(site.count("users_tokens"), 0);
}

#[test]
fn administrators_who_have_acted_on_each_other_can_delete_their_accounts_at_once() {
    let site = Site::start();
    for round in 0..4 {
        let emails = ["one", "other"].map(|name| format!("{name}{round}@example.com"));
        let browsers = emails.each_ref().map(|email| (administrator(&site, email), email));
        let [one, other] = emails.each_ref().map(|email| id_of(&site, email));
        // So many that the two deletions overlap.
        site.execute(&format!(
            "INSERT INTO admin_actions (action, user_id, acting_admin_id, by_operator, inserted_at)
             WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
             SELECT 'enable', {one}, {other}, FALSE, 0 FROM n
             UNION ALL SELECT 'enable', {other}, {one}, FALSE, 0 FROM n"
        ));
        at_once(browsers.into(), |(mut browser, email)| {
            assert_eq!(browser.submit("delete-account", &[("email", email)]).status, 303)
        });
        assert_eq!(site.count("users"), 0);
    }
}
