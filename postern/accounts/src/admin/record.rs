//! What administrators and the operator have done.

use crate::base::action::Action;
use crate::db::{Query, Read};
use crate::{Accounts, Result, Time};

const SHOWN: usize = 20;

#[derive(Debug, sqlx::FromRow)]
pub struct Record {
    pub action: Action,
    /// A role's name.
    pub detail: Option<String>,
    /// Of the account or the invitation, while there is one.
    pub email: Option<String>,
    pub inserted_at: Time,
    by_operator: bool,
    admin_email: Option<String>,
}

pub enum Who<'a> {
    Operator,
    Administrator(&'a str),
    /// One whose account has been deleted.
    FormerAdministrator,
}

impl Record {
    pub fn who(&self) -> Who<'_> {
        match &self.admin_email {
            Some(email) => Who::Administrator(email),
            None if self.by_operator => Who::Operator,
            None => Who::FormerAdministrator,
        }
    }
}

impl Accounts {
    /// The latest about one account, or about any.
    pub async fn recent_actions(&self, user_id: Option<i64>) -> Result<Vec<Record>> {
        let about = if user_id.is_some() { "a.user_id = $1" } else { "a.id > $1" };
        let statement = format!(
            "SELECT a.*, coalesce(u.email, i.email) AS email, actor.email AS admin_email FROM admin_actions a
             LEFT JOIN users u ON u.id = a.user_id
             LEFT JOIN account_invitations i ON i.admin_action_id = a.id
             LEFT JOIN users actor ON actor.id = a.acting_admin_id
             WHERE {about} ORDER BY a.id DESC LIMIT {SHOWN}"
        );
        self.db.all(Query::assembled(statement, &[&user_id.unwrap_or(0)])).await
    }
}
