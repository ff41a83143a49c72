use super::{Query, Row};
use crate::{Error, Result};

/// Reading rows, from a [`Db`](super::Db) or within a [`Tx`](super::Tx).
///
/// While holding a `Tx`, read through it: the `Db` may not yet show the transaction before.
pub trait Read: Sized + Send {
    /// Every row that the query finds. A statement that also writes belongs in a `Tx`.
    fn all<T: Row>(self, query: Query<'_>) -> impl Future<Output = Result<Vec<T>>> + Send;

    /// `None` if the query finds no row, and the last if it finds several.
    fn optional<T: Row>(self, query: Query<'_>) -> impl Future<Output = Result<Option<T>>> + Send {
        async { Ok(self.all(query).await?.pop()) }
    }

    /// Like [`Self::optional`], but finding no row is a database error.
    fn one<T: Row>(self, query: Query<'_>) -> impl Future<Output = Result<T>> + Send {
        async { self.optional(query).await?.ok_or(Error::Database(sqlx::Error::RowNotFound)) }
    }

    /// Whether the query finds any row.
    fn exists(self, query: Query<'_>) -> impl Future<Output = Result<bool>> + Send {
        async { Ok(self.optional::<()>(query).await?.is_some()) }
    }
}
