//! Choosing a language.

use super::feature::Feature;
use crate::kit::prelude::*;

pub const FEATURE: Feature = Feature { public: &["change-language"], ..Feature::NOTHING };

/// A footer, where there is a choice. Its form is a plain one, as a new language takes a new document.
#[cfg(feature = "ssr")]
pub fn language_footer(page: String) -> Option<impl IntoView> {
    let audience = languages::Audience::current();
    let option = |&language: &languages::Language| {
        let (tag, is_current) = (language.tag(), language == audience.reads());
        view! { <option value=tag lang=tag selected=is_current>{language.name()}</option> }
    };
    audience.offered.has_several().then(|| {
        let account = with_context(|visit: &Visit| visit.scope().map(|scope| scope.user.id));
        view! {
            <footer class="footer">
                <form method="post" action=ChangeLanguage::PATH>
                    <input type="hidden" name="page" value=page />
                    <input type="hidden" name=crate::kit::reply::Viewer::FIELD value=account.flatten() />
                    <label for="site-language">{t!("Language")}</label>
                    <select id="site-language" name="language" translate="no">
                        {audience.offered.all().iter().map(option).collect_view()}
                    </select>
                    <button type="submit" class="button">{t!("Change language")}</button>
                </form>
            </footer>
        }
    })
}

#[server(endpoint = "change-language")]
async fn change_language(
    language: String,
    #[server(default)] page: String,
) -> Result<Next, Refusal> {
    use languages::Audience;

    use crate::kit::visit::LocalPath;

    let visit = Visit::current();
    let language =
        visit.accounts.languages().named(&language).ok_or(accounts::Error::NotOffered)?;
    if visit.scope().is_some() {
        visit.accounts.change_language(visit.logged_in()?, language).await?;
    }
    visit.address(Audience { chosen: Some(language), ..Audience::current() });
    let referrer = || LocalPath::of_referrer(&use_context::<axum::http::request::Parts>()?.headers);
    // The page that reports a failed post cannot be asked for again.
    let page = LocalPath::parse(&page)
        .or_else(referrer)
        .filter(|page| !page.as_str().starts_with("/api/"));
    Ok(Next::to(page.as_ref().map_or(paths::HOME, LocalPath::as_str)))
}
