//! What the application does when something happens to an account.

use postern::{Accounts, Result, Tx, User};
use serde_json::{Map, Value, json};
use sqlx::PgPool;

pub struct Hooks(pub PgPool);

#[postern::async_trait]
impl postern::Hooks for Hooks {
    async fn account_confirmed(&self, _: &Accounts, tx: &mut Tx, user: &User) -> Result<()> {
        sqlx::query!("INSERT INTO books (user_id, title) VALUES ($1, 'Emma')", user.id)
            .execute(tx.postgres()?)
            .await?;
        Ok(())
    }

    async fn personal_data(&self, _: &Accounts, user: &User) -> Result<Map<String, Value>> {
        let books =
            sqlx::query_scalar!("SELECT title FROM books WHERE user_id = $1 ORDER BY id", user.id);
        let goal = sqlx::query_scalar!("SELECT books FROM goals WHERE user_id = $1", user.id);
        Ok(Map::from_iter([
            ("books".to_owned(), json!(books.fetch_all(&self.0).await?)),
            ("goal".to_owned(), json!(goal.fetch_optional(&self.0).await?)),
        ]))
    }
}
