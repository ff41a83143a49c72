//! The state that every page shares: the site, who is looking, and the toast.

use std::pin::Pin;
use std::sync::Arc;

use accounts::rules::Mode;
use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::{use_location, use_navigate};
use serde::{Deserialize, Serialize};

use crate::browser::{self, draft};
use crate::reply::{Next, Refill, Refusal, Reply, Toast};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Site {
    pub name: String,
    pub mode: Mode,
    pub has_mailbox: bool,
    pub passkey_host: Option<String>,
}

/// As much of the log-in as the browser is told.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Viewer {
    pub email: String,
    pub remembered: bool,
    /// Changes with each log-in, which is how other tabs notice a re-authentication.
    pub authenticated_at: i64,
}

/// What the server knew when it rendered the first page.
#[derive(Default, Serialize, Deserialize)]
pub struct Boot {
    pub site: Site,
    pub viewer: Option<Viewer>,
    pub toast: Option<Toast>,
    pub refill: Option<Refill>,
}

/// Why a page's data is being fetched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Visitor,
    /// Another tab or a timer. The visitor did not ask for this page, so won't be returned to it.
    Background,
}

pub(crate) type Reload = Arc<dyn Fn(Cause) -> Pin<Box<dyn Future<Output = ()>>> + Send + Sync>;

#[derive(Clone, Copy)]
pub struct Ui {
    site: StoredValue<Site>,
    pub viewer: RwSignal<Option<Viewer>>,
    pub toast: RwSignal<Option<Toast>>,
    /// False on the server, and in the browser until hydration has succeeded.
    pub hydrated: RwSignal<bool>,
    pub(crate) refill: StoredValue<Option<Refill>>,
    /// Fetches the data of the page on show again.
    pub(crate) reload: StoredValue<Option<Reload>>,
    navigate: Callback<(String, bool)>,
    /// The toast was raised for the page that is being navigated to.
    toast_travels: StoredValue<bool>,
    /// To be raised once the page's data has been fetched again.
    pub(crate) coming_toast: StoredValue<Option<Toast>>,
    /// A press got no answer, so the page may no longer show how things stand.
    is_in_doubt: StoredValue<bool>,
}

impl Ui {
    pub fn get() -> Self {
        expect_context()
    }

    pub(crate) fn provide() {
        let boot: Boot = SharedValue::new(boot).into_inner();
        let navigate = use_navigate();
        let ui = Self {
            site: StoredValue::new(boot.site),
            viewer: RwSignal::new(boot.viewer),
            toast: RwSignal::new(boot.toast),
            hydrated: RwSignal::new(false),
            refill: StoredValue::new(boot.refill),
            reload: StoredValue::new(None),
            navigate: Callback::new(move |(to, replace): (String, bool)| {
                navigate(
                    &to,
                    NavigateOptions { replace, resolve: false, ..NavigateOptions::default() },
                );
            }),
            toast_travels: StoredValue::new(false),
            coming_toast: StoredValue::new(None),
            is_in_doubt: StoredValue::new(false),
        };
        provide_context(ui);

        // Effects run only in the browser, once hydration is over.
        Effect::new(move |_| {
            ui.hydrated.set(true);
            ui.refill.set_value(None);
            browser::follow_other_tabs(ui);
            draft::restore(ui);
            // For styles and browser tests.
            _ = document().document_element().map(|html| html.set_attribute("data-hydrated", ""));
        });
        let path = use_location().pathname;
        let leave_toast_behind = move |_: &String, _: Option<&String>, _| {
            if !ui.toast_travels.get_value() {
                ui.toast.set(None);
            }
            ui.toast_travels.set_value(false);
        };
        Effect::watch(move || path.get(), leave_toast_behind, false);
    }

    pub fn site(self) -> Site {
        self.site.get_value()
    }

    pub fn mode(self) -> Mode {
        self.site.read_value().mode
    }

    /// Goes where a server function said, without loading a document.
    pub async fn follow(self, next: Next, replace: bool) {
        let location = window().location();
        let is_same_page = next.to.split('?').next() == location.pathname().ok().as_deref();
        if is_same_page {
            self.coming_toast.set_value(next.toast.clone());
            self.reload_page(Cause::Visitor).await;
        } else {
            self.toast_travels.set_value(true);
            self.navigate.run((next.to, replace));
        }
        self.coming_toast.set_value(None);
        if next.toast.is_some() {
            self.toast.set(next.toast);
        }
    }

    /// Waits for the answer to something that the visitor pressed, and follows or shows it. If they
    /// have moved to another page meanwhile, they stay there.
    pub async fn act(self, action: impl Future<Output = Reply>) {
        let page = || window().location().pathname().ok();
        let pressed_on = page();
        self.toast.set(None);
        let reply = action.await;
        let was_in_doubt = self.is_in_doubt.get_value();
        self.is_in_doubt.set_value(reply == Err(Refusal::Unavailable));
        match &reply {
            // It may be refused because the press before it was carried out.
            Err(Refusal::Denied(_)) if was_in_doubt => self.reload_page(Cause::Background).await,
            Err(Refusal::Unauthenticated(_)) if self.viewer.get_untracked().is_some() => {
                draft::keep(self, None)
            }
            _ => {}
        }
        match reply {
            Ok(next) if page() == pressed_on => self.follow(next, false).await,
            Ok(next) => {
                self.toast.set(next.toast);
                self.reload_page(Cause::Background).await;
            }
            Err(refusal) if page() == pressed_on => self.report(refusal).await,
            Err(refusal) => self.toast.set(Some(Toast::error(refusal.message()))),
        }
    }

    /// Shows or follows a refusal.
    pub async fn report(self, refusal: Refusal) {
        match refusal {
            Refusal::Redirect(next) | Refusal::Unauthenticated(next) => {
                self.follow(next, true).await
            }
            Refusal::Invalid(errors) if errors.is_empty() => {}
            refusal => self.toast.set(Some(Toast::error(refusal.message()))),
        }
    }

    pub async fn reload_page(self, cause: Cause) {
        if let Some(reload) = self.reload.get_value() {
            reload(cause).await;
        }
    }
}

fn boot() -> Boot {
    // There is no visit while the server lists its routes.
    #[cfg(feature = "ssr")]
    if let Some(visit) = use_context::<crate::request::Visit>() {
        return visit.boot();
    }
    Boot::default()
}
