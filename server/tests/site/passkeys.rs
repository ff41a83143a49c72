//! The ceremonies themselves are in the browser tests, which have an authenticator.

use crate::support::*;

#[test]
fn a_challenge_is_for_one_browser_and_five_minutes() {
    let (site, client) = (Site::start(), new_client());
    let challenge = site.accounts.begin_passkey_login(&client).unwrap();
    assert!(challenge.options.contains(r#""userVerification":"required""#));
    let answer = |client| {
        site.run(site.accounts.log_in_with_passkey(&challenge.state, "{}", false, client))
            .unwrap_err()
            .to_string()
    };
    let other = new_client();
    assert!(answer(&other).contains("has expired"));
    site.advance(4 * MINUTE);
    assert!(answer(&client).contains("was not accepted"));
    site.advance(MINUTE);
    assert!(answer(&client).contains("has expired"));
}

#[test]
fn a_site_at_an_ip_address_offers_no_passkeys() {
    let site = Site::with(&[
        ("BASE_URL", "http://127.0.0.1:8080"),
        ("LOGIN_MODE", "password"),
        ("SMTP_URL", "none"),
    ]);
    site.browser().post("begin-passkey-log-in", &[]).toasts("This site does not offer that.");
}
