//! A transaction of Postern's, or one that the application began with sqlx.

use super::{Query, Tx};
use crate::Result;

/// Where [`Accounts::send_mail`](crate::Accounts::send_mail) can write: a [`Tx`], or one of sqlx's
/// connections or transactions on the same database.
pub trait Writable: Send {
    #[doc(hidden)]
    fn insert_mail(&mut self, query: Query<'_>) -> impl Future<Output = Result<()>> + Send;
}

impl Writable for Tx {
    async fn insert_mail(&mut self, query: Query<'_>) -> Result<()> {
        self.execute(query).await.map(|_| self.wake_mailer_on_commit())
    }
}

// Postern does not see the commits of the next two. The worker finds their mail at its next poll.

#[cfg(feature = "sqlite")]
impl Writable for sqlx::SqliteConnection {
    async fn insert_mail(&mut self, query: Query<'_>) -> Result<()> {
        Ok(query.on_sqlite()?.execute(self).await.map(drop)?)
    }
}

#[cfg(feature = "postgres")]
impl Writable for sqlx::PgConnection {
    async fn insert_mail(&mut self, query: Query<'_>) -> Result<()> {
        // Not kept prepared, as a pooler may be in between.
        Ok(query.on_postgres()?.persistent(false).execute(self).await.map(drop)?)
    }
}

impl<D: sqlx::Database<Connection: Writable>> Writable for sqlx::Transaction<'_, D> {
    async fn insert_mail(&mut self, query: Query<'_>) -> Result<()> {
        (**self).insert_mail(query).await
    }
}

impl<T: Writable> Writable for &mut T {
    async fn insert_mail(&mut self, query: Query<'_>) -> Result<()> {
        (**self).insert_mail(query).await
    }
}
