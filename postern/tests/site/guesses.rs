//! Every guess is counted, also at the secret by which a double click is recognised.

use crate::clean_start::{TOO_MANY, limited};
use crate::support::*;

/// The endpoint of a press, its field with the secret, and that secret.
type Pressed = (&'static str, &'static str, String);

/// Takes a browser up to the moment of the press.
type Press = fn(&Site, &mut Browser) -> Pressed;

fn send(browser: &Browser, (endpoint, field, _): &Pressed, secret: &str) -> Browser {
    let mut browser = browser.clone();
    browser.submit(endpoint, &[(field, secret), ("email", ADA), ("password_confirmation", secret)]);
    browser
}

fn presses() -> Vec<(Settings, Press)> {
    let mut presses: Vec<(Settings, Press)> = vec![
        (&[], |site, browser| {
            site.logged_in(ADA);
            ("log-in-with-code", "code", code_in(&site.ask(browser, ADA)))
        }),
        (NO_MAIL, |_, browser| {
            browser.get("/");
            ("register", "password", PASSWORD.to_owned())
        }),
        (&[], |site, browser| {
            *browser = site.logged_in(ADA);
            ("save-password", "password", PASSWORD.to_owned())
        }),
    ];
    presses.push((&[], |site, browser| {
        let app = App::turn_on(site, &mut site.with_password(ADA));
        browser.log_in(ADA);
        site.advance(STEP);
        ("pass-second-step", "code", app.code(site))
    }));
    presses
}

#[test]
fn a_copy_of_the_cookies_gets_three_guesses_at_a_press_that_has_just_been_made() {
    for (settings, press) in presses() {
        for guesses in [2, 3, 12] {
            let site = Site::with(settings);
            let mut before = site.browser();
            let pressed = press(&site, &mut before);
            let mut owner = send(&before, &pressed, &pressed.2);
            // However slow the machine is, the five seconds do not pass.
            site.execute("UPDATE users_tokens SET last_used_at = last_used_at + 60000");
            let wrong =
                at_once(vec![(); guesses], |()| send(&before, &pressed, OTHER_PASSWORD).user());
            assert_eq!(wrong, vec![None; guesses]);
            let mut repeat = send(&before, &pressed, &pressed.2);
            let logged_in = [owner.user().is_some(), repeat.user().is_some()];
            assert_eq!(logged_in, [guesses > 2, guesses == 2], "{} {guesses}", pressed.0);
        }
    }
}

#[test]
fn codes_sent_as_if_to_turn_the_app_on_again_are_counted() {
    let site = limited();
    let mut browser = site.logged_in(ADA);
    let app = App::turn_on(&site, &mut browser);
    let answers = at_once(vec![browser.clone(); 30], |mut copy| {
        copy.json("turn-on-authenticator", &[("code", "000000")]).to_string()
    });
    assert_eq!(answers.iter().filter(|answer| answer.contains("already on")).count(), 19);
    browser.post("turn-on-authenticator", &[("code", &app.code(&site))]).says(TOO_MANY);
}

#[test]
fn a_stolen_log_in_cannot_clear_the_count_of_wrong_passwords_for_ever() {
    let site = limited();
    let mut thief = site.with_password(ADA);
    let is_blocked_after = |thief: &mut Browser, clear: &dyn Fn(&mut Browser)| {
        site.browser().log_in_with(ADA, "wrong");
        site.execute("UPDATE rate_limits SET hits = 10 WHERE name = 'passwords'");
        clear(thief);
        site.browser().log_in_with(ADA, "wrong").text().contains(TOO_MANY)
    };
    let log_out_others = |thief: &mut Browser| drop(thief.post("log-out-other-devices", &[]));
    // Saving the password was the first of five.
    let blocked = [(); 5].map(|()| is_blocked_after(&mut thief, &log_out_others));
    assert_eq!(blocked, [false, false, false, false, true]);
    assert!(is_blocked_after(&mut thief, &|thief| {
        App::turn_on(&site, thief);
        thief.post("turn-off-authenticator", &[]).toasts("Authenticator app turned off.");
    }));
}
