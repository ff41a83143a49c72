//! Who gets which account, row by row and in every mode.

use super::*;

/// An account whose mailbox has been proven, whatever the mode now is.
fn confirmed(site: &Site, email: &str) -> Browser {
    let browser = site.logged_in(email);
    site.execute("UPDATE users SET confirmed_at = 1");
    browser
}

fn notices(site: &Site, email: &str) -> usize {
    site.mails_to(email)
        .iter()
        .filter(|mail| mail.subject.ends_with("A log-in provider was connected"))
        .count()
}

#[test]
fn a_trusted_address_that_is_nobodys_gets_a_confirmed_account() {
    for mode in every_mode() {
        let (site, mock) = start(mode);
        let (mut browser, page) = arrive(&site, &mock, verified("1", "Ada@example.com"));
        page.lands_on("/").toasts(CONFIRMED);
        assert_eq!(browser.user().as_deref(), Some("Ada@example.com"));
        assert!(site.user(ADA).unwrap().confirmed_at.is_some() && site.mails().is_empty());
        browser.get("/users/settings/devices").says("Logged in with Acme").says("Acme connected");
        arrive(&site, &mock, verified("1", ADA)).1.toasts(WELCOME_BACK);
        assert_eq!(
            ["users", "identities", "provider_steps"].map(|table| site.count(table)),
            [1, 1, 0]
        );
    }
}

#[test]
fn what_a_stranger_registered_is_gone_when_the_owner_arrives() {
    for mode in every_mode() {
        let (site, mock) = start(WITH_MAIL[2]);
        let mut stranger = site.browser();
        stranger.post("register", &[("email", "ADA@example.com"), ("password", PASSWORD)]);
        let mail = site.last_mail(ADA);
        let site = site.restart(&mock.settings(mode));
        stranger.url = site.url.clone();

        assert_eq!(arrive(&site, &mock, verified("1", ADA)).0.user().as_deref(), Some(ADA));
        stranger.log_in(ADA);
        stranger.follow(&link_in(&mail));
        stranger.post("log-in-with-code", &[("code", &code_in(&mail))]);
        assert_eq!((stranger.user(), site.user(ADA).unwrap().has_password()), (None, false));
        assert_eq!(site.count("login_requests WHERE hashed_password IS NOT NULL"), 0);
    }
}

#[test]
fn a_trusted_address_of_a_confirmed_account_joins_it_and_the_owner_is_mailed() {
    for mode in every_mode() {
        let (site, mock) = start(mode);
        confirmed(&site, ADA);
        let (mut browser, page) = arrive(&site, &mock, verified("1", "ADA@example.com"));
        page.lands_on("/").toasts(WELCOME_BACK);
        assert_eq!((browser.user().as_deref(), site.count("identities")), (Some(ADA), 1));
        arrive(&site, &mock, verified("1", ADA));
        assert_eq!(notices(&site, ADA), usize::from(mode != NO_MAIL));
    }
}

#[test]
fn with_an_authenticator_app_nothing_is_connected_until_the_second_step() {
    for mode in every_mode() {
        let (site, mock) = start(mode);
        let mut owner = confirmed(&site, ADA);
        let app = App::turn_on(&site, &mut owner);
        for connected in [0, 1] {
            let mut browser = site.browser();
            browser.get("/users/settings/devices?a=b");
            let request = mock.set_out(&mut browser, "start", "&remember_me=true");
            browser.get(&mock.grant(&request, verified("1", ADA))).lands_on(TWO_STEP);
            enter(&mut browser, "000000");
            assert_eq!((browser.user(), site.count("identities")), (None, connected));
            app.pass(&site, &mut browser)
                .lands_on("/users/settings/devices?a=b")
                .says("Logged in with Acme");
            assert_eq!((browser.login_lasts(), site.count("identities")), (Some(14), 1));
        }

        let (mut thief, _) = arrive(&site, &mock, verified("1", ADA));
        disconnect(&mut owner).toasts("Acme was disconnected.");
        app.pass(&site, &mut thief).toasts("That log-in has expired. Please log in again.");
        assert_eq!((thief.user(), site.count("identities")), (None, 0));
    }
}

#[test]
fn an_established_account_whose_address_is_unproven_is_not_joined() {
    for mode in every_mode() {
        let (site, mock) = start(NO_MAIL);
        site.logged_in(ADA);
        let site = site.restart(&mock.settings(mode));
        let (mut browser, page) = arrive(&site, &mock, verified("1", ADA));
        page.lands_on(LOG_IN).says("Log in to it the usual way, then connect Acme");
        assert_eq!((browser.user(), site.count("identities")), (None, 0));
        assert!(site.user(ADA).unwrap().has_password());
    }
}

#[test]
fn a_disabled_account_opens_to_no_identity_old_or_new() {
    for mode in every_mode() {
        let (site, mock) = start(mode);
        arrive(&site, &mock, verified("1", ADA));
        site.run(site.accounts.disable_user(&address(ADA))).unwrap();
        for subject in ["1", "2"] {
            let (mut browser, page) = arrive(&site, &mock, verified(subject, ADA));
            page.lands_on(LOG_IN).toasts(FAILED);
            assert_eq!((browser.user(), site.count("identities")), (None, 1));
        }
    }
}

#[test]
fn an_identity_keeps_its_account_whatever_address_it_comes_with_later() {
    for mode in every_mode() {
        let (site, mock) = start(mode);
        confirmed(&site, BOB);
        arrive(&site, &mock, verified("1", ADA));
        for claims in
            [verified("1", BOB), unverified("1", "new@example.com"), json!({ "sub": "1" })]
        {
            assert_eq!(arrive(&site, &mock, claims).0.user().as_deref(), Some(ADA));
        }
        assert_eq!(site.count("users"), 2);
    }
}

#[test]
fn an_address_that_is_not_trusted_is_proven_by_mail_with_no_sign_of_an_account() {
    for mode in WITH_MAIL {
        let (site, mock) = start(mode);
        let site =
            site.restart(&mock.settings(&[mode, &[("REVEAL_TAKEN_EMAIL", "true")]].concat()));
        confirmed(&site, ADA);
        let pages = [ADA, BOB].map(|email| {
            let (mut browser, page) = arrive(&site, &mock, unverified(email, email));
            assert!(page.lands_on(ADDRESS).body.contains(&format!("value=\"{email}\"")));
            give_address(&mut browser, "nonsense").says("must have the @ sign");
            let page = give_address(&mut browser, email).lands_on("/users/check-email");
            assert_eq!(
                (browser.user(), site.count(&format!("identities WHERE subject = '{email}'"))),
                (None, 0)
            );
            browser.enter_code(&code_in(&site.last_mail(email))).lands_on("/");
            assert_eq!(
                arrive(&site, &mock, json!({ "sub": email })).0.user().as_deref(),
                Some(email)
            );
            page.text().split("Continue").next().unwrap().replace(email, "")
        });
        assert_eq!(pages[0], pages[1]);
        assert_eq!([notices(&site, ADA), notices(&site, BOB)], [1, 0]);
    }
}

#[test]
fn a_double_click_on_the_mailed_proof_asks_for_no_password() {
    for mode in WITH_MAIL {
        let (site, mock) = start(mode);
        let (mut browser, _) = arrive(&site, &mock, json!({ "sub": "1" }));
        give_address(&mut browser, ADA);
        let link = link_in(&site.last_mail(ADA));
        browser.clone().submit("log-in-with-link", &[("token", token_in(&link))]);
        browser.follow(&link).lands_on("/").toasts(CONFIRMED);
        assert_eq!((browser.user().as_deref(), site.count("identities")), (Some(ADA), 1));
    }
}

#[test]
fn only_the_browser_that_brought_the_identity_connects_it_and_only_to_the_address_it_gave() {
    for mode in WITH_MAIL {
        let (site, mock) = start(mode);
        let (mut attacker, _) = arrive(&site, &mock, json!({ "sub": "attacker" }));
        give_address(&mut attacker, ADA);
        let mut owner = site.browser();
        owner.follow(&link_in(&site.last_mail(ADA)));
        assert_eq!(owner.user().as_deref(), Some(ADA));

        // Someone else now uses the attacker's browser.
        attacker.post("register", &[("email", BOB), ("password", PASSWORD)]);
        attacker.follow(&link_in(&site.last_mail(BOB)));
        assert_eq!((attacker.user().as_deref(), site.count("identities")), (Some(BOB), 0));
        site.browser().get(ADDRESS).lands_on(LOG_IN).says("has expired");
    }
}

#[test]
fn an_identity_left_in_a_shared_browser_does_not_join_the_owners_own_log_in() {
    let ways: [fn(&Site, &mut Browser); 3] = [
        |site, shared| {
            shared.post("register", &[("email", ADA), ("password", PASSWORD)]);
            shared.follow(&link_in(&site.last_mail(ADA)));
        },
        |site, shared| {
            shared.post("register", &[("email", ADA), ("password", PASSWORD)]);
            shared.post("send-again", &[]);
            shared.enter_code(&code_in(&site.last_mail(ADA)));
        },
        |site, shared| {
            site.browser().post("register", &[("email", ADA), ("password", PASSWORD)]);
            shared.follow(&link_in(&site.last_mail(ADA)));
        },
    ];
    for (mode, log_in) in WITH_MAIL.into_iter().flat_map(|mode| ways.map(|way| (mode, way))) {
        let (site, mock) = start(mode);
        confirmed(&site, ADA);
        let (mut shared, _) = arrive(&site, &mock, json!({ "sub": "attacker" }));
        give_address(&mut shared, ADA);
        log_in(&site, &mut shared);
        assert_eq!((shared.user().as_deref(), site.count("identities")), (Some(ADA), 0));
    }
}

#[test]
fn an_identity_waits_through_mail_that_is_sent_again_and_a_second_step() {
    let (site, mock) = start(&[]);
    let mut owner = confirmed(&site, ADA);
    let app = App::turn_on(&site, &mut owner);
    let (mut browser, _) = arrive(&site, &mock, json!({ "sub": "1" }));
    give_address(&mut browser, ADA);
    for _ in 0..4 {
        site.mails();
        site.advance(15 * MINUTE);
        browser.post("send-again", &[]);
    }
    // Another tab brings another identity meanwhile.
    mock.log_in(&mut browser, json!({ "sub": "2" })).lands_on(ADDRESS);
    browser.follow(&link_in(&site.last_mail(ADA)));
    assert_eq!(site.count("identities"), 0);
    app.pass(&site, &mut browser);
    assert_eq!([site.count("identities"), site.count("identities WHERE subject = '1'")], [1, 1]);
}

#[test]
fn without_mail_a_free_address_registers_at_once_and_a_taken_one_does_not_open() {
    let (site, mock) = start(NO_MAIL);
    arrive(&site, &mock, unverified("1", ADA))
        .1
        .lands_on("/")
        .toasts("Account created successfully.");
    assert!(site.user(ADA).is_some_and(|user| user.established && user.confirmed_at.is_none()));
    let (mut browser, page) = arrive(&site, &mock, unverified("2", ADA));
    page.lands_on(ADDRESS).omits("We'll email");
    give_address(&mut browser, ADA).says("already been taken");
    give_address(&mut browser, BOB).toasts("Account created successfully.");
    assert_eq!(arrive(&site, &mock, json!({ "sub": "2" })).0.user().as_deref(), Some(BOB));
    assert_eq!(site.run(site.accounts.count_stranded_users()).unwrap(), 0);
    let site = site.restart(NO_MAIL);
    assert_eq!(site.run(site.accounts.count_stranded_users()).unwrap(), 2);
}

#[test]
fn an_address_is_trusted_only_by_the_setting_and_only_to_the_letter() {
    let (site, mock) = start(&[]);
    confirmed(&site, "kim@example.com");
    for email in [
        "\u{212a}im@example.com",
        "ｋim@example.com",
        " kim@example.com",
        "kim@example.com\n",
        "Kim <kim@example.com>",
    ] {
        arrive(&site, &mock, verified("1", email)).1.lands_on(ADDRESS);
    }
    let site = site.restart(&mock.settings(&[("PROVIDER_ACME_TRUST_EMAIL", "")]));
    arrive(&site, &mock, verified("1", "kim@example.com")).1.lands_on(ADDRESS);
}

#[test]
fn first_log_ins_that_race_make_one_account() {
    for mode in every_mode() {
        let (site, mock) = start(mode);
        let users = at_once(vec!["1", "1", "1", "2", "3"], |subject| {
            arrive(&site, &mock, verified(subject, ADA)).0.user()
        });
        assert_eq!(users, vec![Some(ADA.to_owned()); 5]);
        assert_eq!([site.count("users"), site.count("identities")], [1, 3]);
    }
}

#[test]
fn an_undo_removes_the_identity_that_a_thief_connected() {
    for mode in WITH_MAIL {
        let (site, mock) = start(mode);
        let mut thief = site.logged_in(ADA);
        mock.connect(&mut thief, verified("thief", "thief@example.com"))
            .toasts("Acme was connected.");
        let late = mock.set_out(&mut thief, "connect", "");
        site.mails();
        let undo = site.change_email(&mut thief, "thief@example.com");
        arrive(&site, &mock, verified("other", ADA)).1.says("That address is on hold");

        site.browser().post("undo-email-change", &[("token", token_in(&undo))]).says("was undone");
        thief.get(&mock.grant(&late, verified("second", BOB))).lands_on(LOG_IN);
        assert_eq!(site.count("identities"), 0);
        mock.log_in(&mut thief, verified("thief", "thief@example.com"));
        assert_ne!(thief.session().unwrap()["user"]["id"], site.user(ADA).unwrap().id);
    }
}
