//! Just beside the main path: each page is true, and says what to do next.

use crate::support::*;

const ADDRESS: [(&str, &str); 1] = [("email", ADA)];

fn by_invitation(mode: Settings) -> Site {
    Site::with(&[mode, &[("REGISTRATION", "invite")]].concat())
}

fn ask_for_mail(site: &Site, browser: &mut Browser) -> Page {
    let has_links = site.accounts.config.mode.offers_links();
    browser.post(if has_links { "request-link" } else { "forgot-password" }, &ADDRESS)
}

#[test]
fn someone_who_is_invited_and_asks_to_log_in_gets_in_by_the_link_or_the_code() {
    for (mode, by_code) in WITH_MAIL.into_iter().zip([false, true, false]) {
        let site = by_invitation(mode);
        let (invitation, mut ada) = (site.invite(ADA), site.browser());
        ask_for_mail(&site, &mut ada);
        let mail = site.last_mail(ADA);
        let page =
            if by_code { ada.enter_code(&code_in(&mail)) } else { ada.follow(&link_in(&mail)) };
        page.toasts(CONFIRMED);
        assert_eq!(ada.user().as_deref(), Some(ADA));
        site.browser().get(&invitation).says(BAD_LINK);
        assert_eq!(
            site.count("admin_actions WHERE user_id IS NOT NULL AND invited_email IS NULL"),
            1
        );
    }
}

#[test]
fn an_invitation_also_overrules_the_allowed_domains_but_only_while_it_stands() {
    let site = Site::with(&[("ALLOWED_EMAIL_DOMAINS", "example.org")]);
    site.invite(ADA);
    let mut ada = site.browser();
    let link = link_in(&site.ask(&mut ada, ADA));
    site.run(site.accounts.uninvite(&address(ADA))).unwrap();
    ada.follow(&link).says("allowed domain");
    assert_eq!(ada.user(), None);

    site.invite(ADA);
    let link = link_in(&site.ask(&mut ada, ADA));
    ada.follow(&link).toasts(CONFIRMED);
}

#[test]
fn an_invitation_that_has_expired_says_to_ask_for_another_and_brings_no_mail() {
    let site = by_invitation(&[]);
    let invitation = site.invite(ADA);
    site.advance(7 * DAY);
    let mut ada = site.browser();
    ada.get(&invitation).lands_on(LOG_IN).says(BAD_LINK).says("ask for another");
    ada.accept(&invitation).says("ask for another");
    ask_for_mail(&site, &mut ada).says("If your invitation has expired, ask for another.");
    assert_eq!((site.mails_to(ADA).len(), site.count("users")), (1, 0));
}

#[test]
fn someone_who_is_logged_in_gets_no_error_and_no_demand_from_a_step_that_is_over() {
    let site = Site::start();
    let mut ada = site.browser();
    ada.post("register", &ADDRESS);
    let mail = site.last_mail(ADA);
    ada.follow(&link_in(&mail));
    let invitation = site.invite(BOB);
    site.browser().accept(&invitation);
    site.advance(HOUR);
    for page in [
        ada.get(&link_in(&mail)),
        ada.get(&invitation),
        ada.post("log-in-with-code", &[("code", &code_in(&mail))]),
        ada.post("send-again", &[]),
        ada.post("use-another-address", &[]),
    ] {
        assert!(!page.body.contains("postern-error"), "{}", page.text());
        page.lands_on("/").says("You are logged in as ada@example.com.");
    }

    // Unless they need the link, to re-authenticate.
    ada.get(SETTINGS).toasts(MUST_REAUTHENTICATE);
    ada.get(&link_in(&mail)).lands_on(LOG_IN).toasts(BAD_LINK);
}

#[test]
fn a_mistyped_address_is_corrected_in_the_form_that_it_was_typed_into() {
    for (mode, endpoint, form) in [
        (MODES[0], "register", "/users/register"),
        (MODES[0], "request-link", LOG_IN),
        (MODES[2], "forgot-password", "/users/forgot-password"),
    ] {
        let site = Site::with(mode);
        let mut ada = site.browser();
        ada.post(endpoint, &[("email", "ada@exmaple.com")]);
        let page = ada.fill(CHECK_EMAIL, "use-another-address", &[]).lands_on(form);
        assert!(page.body.contains(r#"value="ada@exmaple.com""#));
        ada.get("/");
        assert!(!ada.get(form).body.contains("exmaple"));
    }
}

#[test]
fn an_address_and_a_tick_outlast_a_wrong_password_but_what_is_no_address_does_not() {
    let site = Site::with(MODES[2]);
    for (typed, is_kept) in [(ADA, true), ("hunter2hunter2", false)] {
        let mut ada = site.browser();
        ada.fill(
            LOG_IN,
            "log-in-with-password",
            &[("email", typed), ("password", "x"), ("remember_me", "true")],
        );
        assert_eq!(ada.get("/users/forgot-password").body.contains(typed), is_kept);
        let page = ada.post("forgot-password", &ADDRESS);
        assert!(page.all_between("name=\"remember_me\"", ">")[0].contains("checked"));
    }
}

#[test]
fn the_address_of_a_disabled_account_comes_back_and_the_account_stays_disabled() {
    let site = Site::start();
    let undo = site.change_email(&mut site.with_password(ADA), BOB);
    site.run(site.accounts.disable_user(&address(BOB))).unwrap();
    let mut owner = site.browser();
    let page = owner.fill(&undo, "undo-email-change", &[("token", token_in(&undo))]);
    page.says("the address is yours again").says("ask whoever runs this site to enable it");
    let user = site.user(ADA).unwrap();
    assert!(user.disabled_at.is_some() && !user.has_password());
}

#[test]
fn a_proxys_own_bearer_token_does_not_stand_in_a_browsers_way() {
    let site = Site::with(&[("API_TOKENS", "on")]);
    site.with_password(ADA);
    let mut ada = site.browser().with_header("authorization", "Bearer eyJhbGciOi.e30.c2ln");
    ada.get(SETTINGS).lands_on(LOG_IN);
    ada.log_in(ADA).lands_on(SETTINGS).toasts(WELCOME_BACK);
    assert_eq!(ada.with_header("accept", "*/*").user().as_deref(), Some(ADA));
}

#[test]
fn every_401_says_how_to_authenticate() {
    for (tokens, scheme) in [("on", "Bearer"), ("off", "Cookie")] {
        let site = Site::with(&[("API_TOKENS", tokens)]);
        let mut program = site.browser().with_header("accept", "application/json");
        for page in [program.send("GET", "/api/session", ""), program.submit("load-settings", &[])]
        {
            assert_eq!((page.status, page.header("www-authenticate")), (401, scheme));
        }
    }
}

#[test]
fn a_used_link_to_a_new_address_does_not_send_a_stranger_to_the_old_one() {
    let site = Site::start();
    let mut ada = site.logged_in(ADA);
    ada.post("change-email", &[("email", BOB)]);
    let link = link_in(&site.last_mail(BOB));
    site.browser().get(&link).says("with your old address");
    ada.post("confirm-email", &[("token", token_in(&link))]);
    site.browser().get(&link).says("log in with the new address").omits("old address");
}

#[test]
fn a_mistyped_address_is_not_awaited_once_the_right_one_is_confirmed() {
    let site = Site::start();
    let mut browser = site.browser();
    browser.post("register", &[("email", "ada@exmaple.com")]);
    browser.post("register", &[("email", ADA)]);
    browser.follow(&link_in(&site.last_mail(ADA)));
    browser.get("/users/check-email").lands_on("/");
    browser.post("send-again", &[]).toasts("You are logged in as ada@example.com.");
    assert_eq!(site.count("login_requests"), 1);
}

#[test]
fn a_link_brings_the_tick_along_unless_it_is_another_sites() {
    let site = Site::with(MODES[2]);
    for (from, is_ticked) in [("same-origin", true), ("cross-site", false), ("none", false)] {
        let mut ada = site.browser().with_header("sec-fetch-site", from);
        let answer = ada.send("GET", "/users/forgot-password?_remember=true", "");
        assert_eq!(answer.header("location"), "/users/forgot-password");
        let page = ada.get(LOG_IN);
        assert_eq!(page.all_between("name=\"remember_me\"", ">")[0].contains("checked"), is_ticked);
    }
}

#[test]
fn keeping_the_password_leads_on_to_the_page_first_asked_for_and_the_tick_outlasts_a_slip() {
    let site = Site::with(&[("LOGIN_MODE", "password")]);
    site.logged_in(ADA);
    let (mut browser, wanted) = (site.browser(), "/users/settings/devices");
    browser.get(wanted).lands_on(LOG_IN);
    browser.post(
        "log-in-with-password",
        &[("email", ADA), ("password", "wrong"), ("remember_me", "true")],
    );
    browser.fill("/users/forgot-password", "forgot-password", &[("email", "ada")]);
    let page = browser.post("forgot-password", &[("email", ADA)]);
    assert!(page.body.contains(r#"name="remember_me" value="true" checked"#), "{}", page.body);
    let page = browser.follow(&link_in(&site.last_mail(ADA))).lands_on(CHOOSE_PASSWORD);
    assert!(page.body.contains(&format!(r#"href="{wanted}">Keep my current"#)));
}

#[test]
fn an_invitation_lets_in_only_the_spelling_that_was_invited_and_in_the_language_that_was_asked_in()
{
    let site = by_invitation(&[("LANGUAGES", "all")]);
    site.invite(ADA);
    let mut laptop = site.browser().with_header("accept-language", "ar");
    laptop.post("request-link", &[("email", "Ada@example.com")]);
    let mail = site.last_mail(ADA);
    assert!(site.mails().iter().all(|mail| mail.to.as_str() == ADA));
    site.browser().follow(&link_in(&mail));
    let user = site.user(ADA).unwrap();
    assert_eq!((user.email.as_str(), user.language.as_deref()), (ADA, Some("ar")));
}
