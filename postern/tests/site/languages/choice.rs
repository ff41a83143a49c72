//! Whose word decides the language.

use app::reply::Envelope;

use crate::support::*;

const ALL: (&str, &str) = ("LANGUAGES", "all");

fn speaking(site: &Site, languages: &str) -> Browser {
    site.browser().with_header("accept-language", languages)
}

/// Registers and confirms with this `Accept-Language`.
fn confirmed_in(site: &Site, language: &str, email: &str) -> Browser {
    let mut browser = speaking(site, language);
    browser.post("register", &[("email", email)]);
    browser.follow(&link_in(&site.last_mail(email)));
    browser
}

#[track_caller]
fn language_of(page: &Page) -> &str {
    assert_eq!(page.all_between("<html lang=\"", "\"")[0], page.header("content-language"));
    assert_eq!(page.header("vary"), "Accept-Language, Cookie");
    page.header("content-language")
}

fn choose(browser: &mut Browser, language: &str) -> Page {
    browser.post("change-language", &[("language", language)])
}

#[test]
fn the_choice_beats_the_account_which_beats_the_browser_which_beats_the_fallback() {
    let site = Site::with(&[("LANGUAGES", "de, all")]);
    assert_eq!(language_of(&site.browser().get(LOG_IN).says("Anmelden")), "de");
    assert_eq!(language_of(&speaking(&site, "it, fr-CA;q=0.8, en;q=0.7").get(LOG_IN)), "fr");

    confirmed_in(&site, "ja", ADA);
    let mut browser = speaking(&site, "es");
    let link = link_in(&site.ask(&mut browser, ADA));
    assert_eq!(language_of(&browser.follow(&link).toasts("おかえりなさい！")), "ja");
    assert_eq!(
        language_of(&browser.clone().with_header("origin", "null").submit("log-out", &[])),
        "ja"
    );
    assert_eq!(language_of(&browser.post("log-out", &[]).toasts("Has cerrado la sesión.")), "es");

    choose(&mut browser, "ar");
    let link = link_in(&site.ask(&mut browser, ADA));
    let page = browser.follow(&link).toasts("مرحبًا بعودتك!");
    assert!(page.body.contains(r#"<html lang="ar" dir="rtl">"#));
    assert_eq!(site.user(ADA).unwrap().language.as_deref(), Some("ja"));
    choose(&mut browser, " FR ");
    assert_eq!(site.user(ADA).unwrap().language.as_deref(), Some("fr"));

    let site = site.restart(&[("LANGUAGES", "de,es")]);
    browser.url = site.url.clone();
    assert_eq!(language_of(&browser.get(SETTINGS)), "es");
}

#[test]
fn the_form_is_on_every_page_where_there_is_a_choice_and_returns_to_it() {
    let site = Site::with(&[ALL]);
    let mut browser = site.browser();
    for path in [LOG_IN, "/nowhere", "/api/register"] {
        let page = browser.get(path).says("Language").says("Change language");
        let names = page.all_between("<option ", "</option>");
        let names: Vec<_> =
            names.iter().map(|option| option.split(['>', '<']).nth(1).unwrap()).collect();
        assert_eq!(names[..6], ["English", "العربية", "Deutsch", "Español", "Français", "日本語"]);
    }
    choose(&mut browser, "de").lands_on("/");
    let here = "/users/log-in?a=b%20c";
    assert!(browser.get(here).body.contains(&format!("name=\"page\" value=\"{here}\"")));
    choose(&mut browser, "fr").lands_on(here).says("Changer de langue");
    choose(&mut browser, "xx").lands_on(here).toasts("Ce site ne propose pas cette option.");
    assert_eq!(browser.cookie("language").unwrap().max_age().unwrap().whole_days(), 365);

    let mut private = site.browser().with_header("referer", "");
    for (page, to) in
        [(here, here), ("//elsewhere.example", "/"), ("https://elsewhere.example", "/")]
    {
        let answer = private.submit("change-language", &[("language", "de"), ("page", page)]);
        assert_eq!(answer.header("location"), to);
    }
    Site::with(&[("LANGUAGES", "de")]).browser().get(LOG_IN).omits("Sprache");
}

#[test]
fn a_log_in_mail_is_in_the_language_of_the_page_and_a_notice_in_the_accounts() {
    let site = Site::with(&[ALL]);
    confirmed_in(&site, "de", ADA);
    assert!(site.last_mail(ADA).subject.starts_with("Bestätigen Sie Ihr Konto"));
    assert!(site.ask(&mut speaking(&site, "fr"), ADA).subject.starts_with("Connectez-vous"));

    // This browser's own choice, made before it logged in.
    let mut other = site.browser();
    choose(&mut other, "ja");
    let link = link_in(&site.ask(&mut other, ADA));
    other.follow(&link);
    other.save_password(PASSWORD).toasts("パスワードを更新しました。");
    assert_eq!(site.last_mail(ADA).subject, "Lantern: Ihr Passwort wurde geändert");

    confirmed_in(&site, "es", BOB);
    other.post("change-email", &[("email", BOB)]);
    assert_eq!(site.last_mail(BOB).subject, "Esta dirección ya está en uso en Lantern");
    other.post("change-email", &[("email", "new@example.com")]);
    let mail = site.last_mail("new@example.com");
    assert!(
        mail.html.contains(r#"<html lang="ja" dir="ltr">"#) && mail.text.contains("有効期間は1日")
    );
    other.post("confirm-email", &[("token", token_in(&link_in(&mail)))]);
    assert!(site.last_mail(ADA).text.contains("gilt 7 Tage lang"));
}

#[test]
fn without_mail_an_account_has_the_language_that_it_was_made_in() {
    let site = Site::with(&[ALL, ("LOGIN_MODE", "password"), ("SMTP_URL", "none")]);
    let mut browser = speaking(&site, "fr");
    browser
        .post("register", &[("email", ADA), ("password", PASSWORD)])
        .toasts("Le compte a été créé.");
    assert_eq!(language_of(&speaking(&site, "de").log_in(ADA)), "fr");
}

#[test]
fn a_program_that_asks_for_no_language_is_answered_in_english() {
    let site = Site::with(&[("LANGUAGES", "de,fr")]);
    let mut ada = confirmed_in(&site, "fr", ADA);
    let refusal = |browser: &mut Browser| {
        browser.json("change-email", &[("email", ADA)])["Invalid"][0]["message"].clone()
    };
    assert_eq!(refusal(&mut ada), "L’adresse e-mail n’a pas changé.");
    for nothing in ["", "*"] {
        assert_eq!(
            refusal(&mut ada.clone().with_header("accept-language", nothing)),
            "Email did not change."
        );
    }
    let next = site.browser().json("register", &[("email", BOB)]);
    assert_eq!(
        next["toast"]["text"],
        format!("An email was sent to {BOB}, please access it to confirm your account.")
    );
    assert!(site.last_mail(BOB).subject.starts_with("Bestätigen"));
    assert_eq!(language_of(&site.browser().with_header("accept", "*/*").get(LOG_IN)), "de");
}

#[test]
fn a_hydrated_page_in_another_language_is_told_to_load_afresh() {
    let site = Site::with(&[ALL]);
    confirmed_in(&site, "de", ADA);
    let mut browser = speaking(&site, "fr");
    let link = link_in(&site.ask(&mut browser, ADA));
    let mut hydrated = browser
        .clone()
        .with_header("accept", Envelope::MEDIA_TYPE)
        .with_header(Envelope::LANGUAGE_HEADER, "fr");
    assert_eq!(hydrated.submit("load-log-in", &[]).status, 200);
    let answer = hydrated.submit("log-in-with-link", &[("token", token_in(&link))]);
    assert_eq!((answer.status, answer.body.as_str()), (300, "/"));
    browser.cookies = hydrated.cookies;
    browser.get(LOG_IN).toasts("Willkommen zurück!");
}
