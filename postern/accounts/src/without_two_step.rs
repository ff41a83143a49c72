//! Without the Cargo feature `two-step`, an account that has an authenticator app logs in with a
//! single step. The operator is told, as its owner believes it to be better protected.
#![cfg(all(feature = "server", not(feature = "two-step")))]

use async_trait::async_trait;

use crate::db::Read;
use crate::{Accounts, Feature, Result, sql};

pub(crate) struct WithoutTwoStep;

#[async_trait]
impl Feature for WithoutTwoStep {
    async fn start(&self, accounts: &Accounts) -> Result<()> {
        let count = sql!("SELECT count(*) FROM authenticators WHERE activated_at IS NOT NULL");
        if let (count @ 1..,) = accounts.db.one::<(i64,)>(count).await? {
            tracing::warn!(
                "{count} account(s) have an authenticator app, but log in without its code, because \
                 this program was built without Postern's Cargo feature \"two-step\". Turn that on \
                 to ask for the code again"
            );
        }
        Ok(())
    }
}
