//! A tab that shows one account does nothing to another that has logged in since.

use app::kit::reply::{Envelope, Viewer};

use crate::support::*;

pub const STALE: &str = "Nothing was changed, because that page showed another account. You are now logged in as bob@example.com.";

/// Each form's address, and the account that it names.
pub fn forms_on(page: &Page) -> Vec<(String, Option<String>)> {
    let after =
        |form: &str, start: &str| Some(form.split_once(start)?.1.split('"').next()?.to_owned());
    let field = format!("name=\"{}\" value=\"", Viewer::FIELD);
    let forms = page.all_between("<form", "</form>").into_iter();
    forms.map(|form| (after(form, "action=\"").unwrap(), after(form, &field))).collect()
}

#[test]
fn every_guarded_form_of_the_settings_is_refused_once_another_account_has_logged_in() {
    let site = Site::with(&[TOKENS_ON]);
    site.with_password(BOB);
    site.logged_in(ADA);
    let mut browser = site.logged_in(ADA);
    let pages = leptos_routes()
        .into_iter()
        .filter(|path| path.starts_with(SETTINGS) && !path.contains('{'));
    let forms: Vec<_> = pages.flat_map(|path| forms_on(&browser.get(&path))).collect();
    browser.log_in(BOB);
    let (events, mut refused) = (site.count("events"), Vec::new());
    for (action, account) in &forms {
        let endpoint = action.trim_start_matches("/api/");
        if app::endpoints::PUBLIC_ENDPOINTS.contains(&endpoint) {
            continue;
        }
        let fields = [
            ("password", OTHER_PASSWORD),
            ("password_confirmation", OTHER_PASSWORD),
            ("email", BOB),
            ("id", "1"),
            ("name", "Mine"),
            ("days", "30"),
            (Viewer::FIELD, account.as_deref().expect(endpoint)),
        ];
        browser.get(SETTINGS);
        browser.post(endpoint, &fields).lands_on(SETTINGS).toasts(STALE);
        for accept in [Envelope::MEDIA_TYPE, "*/*"] {
            let page = browser.clone().with_header("accept", accept).submit(endpoint, &fields);
            assert!(page.body.contains(STALE), "{endpoint}: {page:?}");
        }
        refused.push(endpoint);
    }
    assert!(
        ["save-password", "change-email", "delete-account", "log-out-device"]
            .iter()
            .all(|name| refused.contains(name))
    );
    assert_eq!(site.count("events"), events);
}

#[test]
fn a_form_outlasts_a_new_log_in_to_its_own_account_and_a_stale_tab_can_still_log_out() {
    let site = Site::start();
    site.with_password(BOB);
    let mut browser = site.with_password(ADA);
    let account = forms_on(&browser.get(SETTINGS)).remove(0).1.unwrap();
    let own = (Viewer::FIELD, account.as_str());
    browser.log_in(ADA);
    browser.post("change-email", &[own, ("email", "new@example.com")]).says("has been sent");
    browser.log_in(BOB);
    browser.post("log-out", &[own]).toasts("Logged out successfully.");
}

#[test]
fn the_footer_changes_no_language_but_that_of_the_account_on_show() {
    let site = Site::with(&[("LANGUAGES", "en,de")]);
    site.with_password(BOB);
    let mut browser = site.logged_in(ADA);
    let change = |browser: &mut Browser, shown: &Page| {
        let account = forms_on(shown).pop().unwrap().1.unwrap_or_default();
        browser.post("change-language", &[("language", "de"), (Viewer::FIELD, &account)])
    };
    let is_german = |email: &str| site.user(email).unwrap().language.as_deref() == Some("de");
    let (for_ada, for_bob) = (browser.get("/"), browser.log_in(BOB));
    change(&mut browser, &for_ada).toasts(STALE);
    assert_eq!([ADA, BOB].map(is_german), [false, false]);
    change(&mut browser, &for_bob);
    assert_eq!([ADA, BOB].map(is_german), [false, true]);
}
