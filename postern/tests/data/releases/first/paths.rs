//! Every path that the first release made public. That this compiles is the test.
#![allow(unused_imports)]

use accounts::activity::{ACTIVITY_LIFETIME as _, Activity as _, Event as _};
use accounts::authenticator::AuthenticatorState as _;
use accounts::client::{Client as _, describe_user_agent as _};
use accounts::clock::{
    Clock as _, DAY as _, HOUR as _, MINUTE as _, Time as _, duration_in_words as _,
};
use accounts::config::{Config as _, is_loopback_host as _};
use accounts::db::{
    Column as _, ColumnKind as _, DatabaseUrl as _, Db as _, Param as _, Query as _, Read as _,
    Row as _, Tx as _, placeholders as _,
};
use accounts::devices::Device as _;
use accounts::email_address::EmailAddress as _;
use accounts::email_change::EmailChange as _;
use accounts::email_undo::UndoableChange as _;
use accounts::error::{Error as _, Result as _};
use accounts::import::{DateOrder as _, ImportOptions as _, Imported as _, Note as _};
use accounts::keys::Keys as _;
use accounts::limits::Limit as _;
use accounts::log_in::{
    Entry as _, KNOWN_BROWSER_LIFETIME as _, LoggedIn as _, LoginCookie as _, Method as _,
};
use accounts::magic_link::LinkPreview as _;
use accounts::mail::{
    DeliveryError as _, Intent as _, Letter as _, Mail as _, Mailbox as _, Mailer as _,
    Queued as _, Relay as _, Sender as _, SmtpUrl as _, test_letter as _,
};
use accounts::operator::UserReport as _;
use accounts::passkeys::{Challenge as _, Passkey as _};
use accounts::password as _;
use accounts::personal_data::{IMPERSONAL_TABLES as _, TextRow as _};
use accounts::registration::Registered as _;
use accounts::rules::paths::{
    CONFIRM_EMAIL as _, DEVICES as _, LOG_IN as _, UNDO_EMAIL_CHANGE as _,
};
use accounts::rules::{
    FieldError as _, Mode as _, PASSWORD_HINT as _, Verdict as _, check_confirmation as _,
    check_email as _, check_password as _, is_invisible as _, trim_email as _,
};
use accounts::scope::{Login as _, Scope as _};
use accounts::service::Accounts as _;
use accounts::token::{Digest as _, Token as _};
use accounts::user::User as _;
use accounts::{
    Accounts as _, Client as _, Clock as _, Config as _, EmailAddress as _, Error as _,
    Result as _, Scope as _, Time as _, Token as _, User as _,
};
use app::App as _;
use app::browser::webauthn::{
    Failure as _, can_autofill as _, cancel as _, create as _, is_available as _,
    is_supported as _, sign as _,
};
use app::browser::{
    call as _, fall_back_to_plain_pages_on_panic as _, parse as _, post as _, repeat as _,
};
use app::components::passkey::{Challenge as _, PasskeyButton as _, can_use_passkeys as _};
use app::components::{
    Brand as _, Card as _, Field as _, Form as _, Header as _, Input as _, MailboxHint as _,
    Moment as _, Page as _, RememberBox as _, RememberMe as _, Section as _, ServerFn as _,
    SettingsLayout as _, Submit as _, Toasts as _, Tone as _, Trouble as _, When as _,
    token_in_path as _,
};
use app::pages::Pages as _;
use app::paths::{
    CHECK_EMAIL as _, DATA as _, DOWNLOAD as _, FORGOT_PASSWORD as _, HOME as _, MAILBOX as _,
    REGISTER as _, SECURITY as _, SETTINGS as _, SIGNED_IN as _, TWO_STEP as _,
};
use app::prelude::{
    Card as _, Form as _, Header as _, Next as _, Page as _, Visit as _, passkey as _, paths as _,
    sql as _,
};
use app::reply::{Envelope as _, Next as _, Refill as _, Refusal as _, Reply as _, Toast as _};
use app::request::{
    LocalPath as _, LoginChange as _, Outcome as _, PUBLIC_ENDPOINTS as _, Session as _,
    Settled as _, Visit as _,
};
use app::shell::{Assets as _, error_page as _, shell as _};
use app::ui::{Boot as _, Cause as _, Site as _, Ui as _, Viewer as _};
use server::NAME as _;
use server::commands::run as _;
use server::running::{Running as _, open_accounts as _, relay as _};
use server::settings::{
    BadSettings as _, NEEDED_TO_SERVE as _, Setting as _, Settings as _, catalogue as _,
    flags as _, given as _, read_dot_env as _,
};
