use crate::support::*;

/// Such a site cannot have passkeys.
const AT_AN_IP_ADDRESS: Settings =
    &[("BASE_URL", "http://127.0.0.1:8080"), ("LOGIN_MODE", "password"), ("SMTP_URL", "none")];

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
    let site = Site::with(AT_AN_IP_ADDRESS);
    site.browser().post("begin-passkey-log-in", &[]).toasts("This site does not offer that.");
}

#[test]
fn a_passkey_that_the_site_cannot_take_is_no_way_in_and_can_be_removed() {
    let site = Site::start();
    let mut owner = site.logged_in(ADA);
    Passkey::add(&site, &mut owner, VERIFIED, 0);
    let ways = |site: &Site| site.run(site.accounts.ways_into(&site.user(ADA).unwrap())).unwrap();
    let site = site.restart(NO_MAIL);
    assert_eq!(ways(&site).len(), 1);

    let site = site.restart(AT_AN_IP_ADDRESS);
    assert_eq!(ways(&site).len(), 0);
    owner.url = site.url.clone();
    let id = owner.json("load-security", &[])[0][0]["id"].as_str().unwrap().to_owned();
    owner.post("remove-passkey", &[("id", &id)]).toasts("Passkey removed.");
}

#[test]
fn a_passkey_works_after_a_move_between_password_managers() {
    let (site, synced) = (Site::start(), VERIFIED | BACKUP_ELIGIBLE | BACKED_UP);
    let mut owner = site.logged_in(ADA);
    for (before, after) in
        [(VERIFIED, synced), (synced, VERIFIED), (synced, synced), (synced, synced ^ BACKED_UP)]
    {
        let mut passkey = Passkey::add(&site, &mut owner, before, 7);
        // The new one keeps no count.
        (passkey.flags, passkey.counter) = (after, 0);
        (0..2).for_each(|_| drop(passkey.log_in(&site, &mut site.browser()).toasts(WELCOME_BACK)));
    }
}

#[test]
fn a_refused_passkey_is_told_what_to_do_and_not_that_it_was_removed() {
    let site = Site::start();
    let mut passkey = Passkey::add(&site, &mut site.logged_in(ADA), VERIFIED, 7);
    for (flags, counter, advice) in [
        (VERIFIED, 7, "may have been copied"),
        (1, 8, "fingerprint, face or PIN"),
        (VERIFIED | BACKED_UP, 8, "add a new one"),
    ] {
        (passkey.flags, passkey.counter) = (flags, counter);
        passkey
            .log_in(&site, &mut site.browser())
            .says("was not accepted")
            .says(advice)
            .omits("removed");
    }
    passkey.flags = VERIFIED;
    passkey.log_in(&site, &mut site.browser()).toasts(WELCOME_BACK);
}

#[test]
fn a_passkey_that_could_not_be_used_is_not_stored() {
    // The curve's generator, in COSE.
    let point = |hex: &str| -> Vec<u8> {
        (0..66).map(|at| u8::from_str_radix(&hex[2 * at..][..2], 16).unwrap()).collect()
    };
    let p521 = [
        &b"\xa5\x01\x02\x03\x26\x20\x03\x21\x58\x42"[..],
        &point("00c6858e06b70404e9cd9e3ecb662395b4429c648139053fb521f828af606b4d3dbaa14b5e77efe75928fe1dc127a2ffa8de3348b3c1856a429bf97e7e31c2e5bd66"),
        b"\x22\x58\x42",
        &point("011839296a789a3bc0045c8a5fb42c7d1bd998f54449579b446817afbd17273e662c97ee72995ef42640c550b9013fad0761353c7086a272c24088be94769fd16650"),
    ]
    .concat();
    let site = Site::start();
    let mut owner = site.logged_in(ADA);
    for (id_length, key) in [(0, None), (1024, None), (3000, None), (16, Some(&p521[..]))] {
        let (_, made) = Passkey::make(&site, &mut owner, VERIFIED, 0, id_length, key);
        made.send(&mut owner).says("The passkey could not be added.");
    }
    assert_eq!(site.count("passkeys"), 0);
}

#[test]
fn an_account_can_fill_up_with_passkeys_that_have_the_longest_ids() {
    let site = Site::start();
    let mut owner = site.logged_in(ADA);
    let passkeys = [(); 20].map(|()| {
        let (passkey, made) = Passkey::make(&site, &mut owner, VERIFIED, 0, 1023, None);
        made.send(&mut owner).toasts("Passkey added.");
        passkey
    });
    passkeys[19].log_in(&site, &mut site.browser()).toasts(WELCOME_BACK);
    let twin = sql!(
        "INSERT INTO passkeys (user_id, name, credential_id, credential, inserted_at)
         SELECT user_id, name, credential_id, credential, inserted_at FROM passkeys WHERE TRUE ON CONFLICT DO NOTHING"
    );
    assert_eq!(site.run(site.accounts.db.execute(twin)).unwrap(), 0);
}
