use super::*;

pub const TOKENS_ON: (&str, &str) = ("API_TOKENS", "on");
pub const TOKENS: &str = "/users/settings/tokens";

/// Makes an API token of 30 days, and reads it off the page.
pub fn api_token(browser: &mut Browser) -> String {
    let page = browser.fill(TOKENS, "create-api-token", &[("name", "Lantern"), ("days", "30")]);
    page.all_between("class=\"postern-secret\">", "<")[0].to_owned()
}

/// A client that sends `token` as a bearer token.
pub fn program(site: &TestSite<impl TestApp>, token: &str) -> Browser {
    site.browser()
        .with_header("authorization", &format!("Bearer {token}"))
        .with_header("accept", "*/*")
}
