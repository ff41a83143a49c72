use super::*;

pub const SECURITY: &str = "/users/settings/security";
pub const TWO_STEP: &str = "/users/two-step";
pub const STEP: Duration = Duration::from_secs(30);

/// An authenticator app on the visitor's phone.
pub struct App {
    pub key: String,
    pub recovery_codes: Vec<String>,
}

impl App {
    pub fn scan(browser: &mut Browser) -> Self {
        let page = browser.fill(SECURITY, "set-up-authenticator", &[]);
        Self {
            key: page.all_between("class=\"postern-secret\">", "<")[0].to_owned(),
            recovery_codes: Vec::new(),
        }
    }

    pub fn turn_on(site: &Site, browser: &mut Browser) -> Self {
        let app = Self::scan(browser);
        let page = browser
            .post("turn-on-authenticator", &[("code", &app.code(site))])
            .toasts("Authenticator app turned on.");
        site.mails();
        Self { recovery_codes: recovery_codes_on(&page), ..app }
    }

    pub fn secret(&self) -> totp_rs::Secret {
        totp_rs::Secret::try_from_base32(&self.key).unwrap()
    }

    pub fn code(&self, site: &Site) -> String {
        totp_rs::Builder::new()
            .with_secret(self.secret())
            .build()
            .unwrap()
            .generate(site.accounts.now().0 as u64 / 1000)
            .to_string()
    }

    /// Waits for a new code, and enters it.
    pub fn pass(&self, site: &Site, browser: &mut Browser) -> Page {
        site.advance(STEP);
        enter(browser, &self.code(site))
    }
}

pub fn recovery_codes_on(page: &Page) -> Vec<String> {
    page.all_between("<li><code>", "<").into_iter().map(str::to_owned).collect()
}

pub fn enter(browser: &mut Browser, code: &str) -> Page {
    browser.fill(TWO_STEP, "pass-second-step", &[("code", code)])
}
