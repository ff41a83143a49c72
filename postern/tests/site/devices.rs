use crate::support::*;

const DEVICES: &str = "/users/settings/devices";
const FIREFOX: &str = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";

pub fn other_device_id(browser: &mut Browser) -> String {
    browser.get(DEVICES).all_between("name=\"id\" value=\"", "\"")[0].to_owned()
}

#[test]
fn a_visitor_sees_their_devices_and_logs_one_out() {
    let site = Site::start();
    let (mut here, mut there) =
        (site.with_password(ADA), site.browser().with_header("user-agent", FIREFOX));
    there.log_in(ADA);
    here.get(DEVICES)
        .says("This device")
        .says("Firefox on Linux")
        .says("127.0.0.1")
        .says("First used")
        .says("Last used");
    let id = other_device_id(&mut here);
    here.post("log-out-device", &[("id", &id)]).lands_on(DEVICES).omits("Log out this device");
    assert_eq!((here.user().as_deref(), there.user()), (Some(ADA), None));
}

#[test]
fn a_visitor_cannot_log_out_anothers_device_by_its_id() {
    let site = Site::start();
    let (mut ada, mut other) = (site.logged_in(ADA), site.logged_in(ADA));
    let id = other_device_id(&mut ada);
    site.logged_in(BOB)
        .post("log-out-device", &[("id", &id)])
        .toasts("That device is not logged in to your account.");
    assert!(other.user().is_some());
}

#[test]
fn logging_out_all_other_devices_also_cancels_links() {
    let site = Site::start();
    let (mut here, mut there, mut bob) =
        (site.logged_in(ADA), site.logged_in(ADA), site.logged_in(BOB));
    let link = link_in(&site.ask(&mut site.browser(), ADA));
    here.fill(DEVICES, "log-out-other-devices", &[]);
    assert_eq!(
        (here.user().is_some(), there.user().is_some(), bob.user().is_some()),
        (true, false, true)
    );
    there.follow(&link).toasts(BAD_LINK);
}

#[test]
fn activity_shows_log_ins_failures_and_changes_for_ninety_days() {
    let site = Site::start();
    let mut browser = site.with_password(ADA);
    site.browser().log_in_with(ADA, OTHER_PASSWORD);
    site.browser().log_in(ADA);
    let mut guesser = site.browser();
    site.ask(&mut guesser, ADA);
    guesser.enter_code("BBBB-BBBB");
    browser
        .get(DEVICES)
        .says("Logged in with an email link")
        .says("Password changed")
        .says("wrong password")
        .says("wrong email code")
        .says("Logged in with a password")
        .says("kept for 90 days");
    site.logged_in(BOB).get(DEVICES).omits("Password changed");
    site.advance(90 * DAY);
    site.logged_in(ADA).get(DEVICES).omits("Password changed");
}
