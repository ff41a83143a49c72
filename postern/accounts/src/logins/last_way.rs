//! An account's ways in, of which nobody removes the last.

use crate::db::{Query, Read, Tx};
use crate::{Accounts, Result, User};

impl Accounts {
    /// In words, and without any secret.
    pub async fn ways_into(&self, user: &User) -> Result<Vec<String>> {
        let mut ways: Vec<String> = Vec::new();
        for feature in self.features() {
            ways.extend(feature.ways_in(self, user).await?);
        }
        Ok(ways)
    }

    /// Whether the account, as `tx` now has it, can be logged in to by any means.
    pub async fn has_a_way_in(&self, tx: &mut Tx, user: &User) -> Result<bool> {
        let mode = self.config.mode;
        // Mail to an address that was never proven may not arrive.
        if (mode.has_passwords() && user.has_password())
            || (mode.has_mail() && user.confirmed_at.is_some())
        {
            return Ok(true);
        }
        for table in self.features().iter().filter_map(|feature| feature.table_of_ways_in(self)) {
            let statement = format!("SELECT 1 FROM {table} WHERE user_id = $1 LIMIT 1");
            if tx.exists(Query::assembled(statement, &[&user.id])).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
