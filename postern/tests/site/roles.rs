use serde_json::json;

use crate::support::*;

#[test]
fn a_role_takes_effect_on_the_next_request_and_is_in_the_activity_and_the_download() {
    let site = Site::start();
    let (mut ada, mut bob) = (site.logged_in(ADA), site.logged_in(BOB));
    let granted = [" Editor ", "ｅｄｉｔｏｒ", "billing:read", "edit"]
        .map(|role| site.run(site.accounts.grant_role(&address(ADA), role)).unwrap());
    assert_eq!(granted, [true, false, true, true]);
    assert_eq!(ada.session().unwrap()["user"]["roles"], json!(["billing:read", "edit", "editor"]));
    assert_eq!(bob.session().unwrap()["user"]["roles"], json!([]));

    let revoked = ["EDITOR", "editor"]
        .map(|role| site.run(site.accounts.revoke_role(&address(ADA), role)).unwrap());
    let roles = site.user(ADA).unwrap().roles;
    assert_eq!(
        (revoked, ["Edit", "editor", "read", ""].map(|role| roles.contains(role))),
        ([true, false], [true, false, false, false])
    );
    ada.get("/users/settings/devices").says("Role granted: editor").says("Role revoked: editor");
    ada.get("/users/settings/data/download").says("billing:read edit");
    assert_eq!(site.count("admin_actions WHERE by_operator"), 4);
}

#[test]
fn a_page_and_a_guard_read_a_name_alike() {
    let site = Site::start();
    site.logged_in(ADA);
    site.grant(ADA, "prüfer");
    let roles = site.user(ADA).unwrap().roles;
    let viewer = json!({"email": ADA, "remembered": false, "authenticated_at": 0, "roles": roles});
    let viewer: app::kit::reply::Viewer = serde_json::from_value(viewer).unwrap();
    assert!(roles.contains("PRÜFER") && viewer.has_role("PRÜFER") && !viewer.has_role("prufer"));
}

#[test]
fn a_name_that_could_be_read_as_two_or_as_none_is_refused() {
    let site = Site::start();
    site.logged_in(ADA);
    for name in
        ["", " ", "a admin", "a,admin", "a\u{a0}admin", "a\u{1b}[2J", "<b>", &"a".repeat(41)]
    {
        let error =
            site.run(site.accounts.grant_role(&address(ADA), name)).unwrap_err().to_string();
        assert!(error.contains("is not a role's name") && !error.contains('\u{1b}'), "{error}");
    }
}
