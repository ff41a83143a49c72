//! Streams one table's rows.

use futures_util::TryStreamExt;
use sqlx::postgres::PgDatabaseError;
use sqlx::{AssertSqlSafe, Executor, PgConnection, Row, SqliteConnection};

use super::kinds::Kind;
use super::plan::Table;
use super::{Copied, quoted};
use crate::{Error, Result};

const CHUNK_BYTES: usize = 256 * 1024;
const ROWS_BETWEEN_REPORTS: u64 = 50_000;

/// Returns how many there were, once both sides have counted the same.
pub async fn copy(
    table: &Table,
    source: &mut SqliteConnection,
    target: &mut PgConnection,
    tell: &mut dyn FnMut(Copied<'_>),
) -> Result<u64> {
    let (from, to) = (quoted(&table.name), quoted(&table.target_name));
    let count = |name: &str| AssertSqlSafe(format!("SELECT count(*) FROM {name}"));
    let of: u64 = source.fetch_one(count(&from)).await?.try_get(0)?;
    // Rows that a migration has put there are in the source too, unless they were deleted since.
    target.execute(AssertSqlSafe(format!("DELETE FROM {to}"))).await?;

    let (ours, theirs): (Vec<String>, Vec<String>) =
        table.columns.iter().map(|(name, column)| (quoted(name), quoted(&column.name))).unzip();
    let mut writer =
        target.copy_in_raw(&format!("COPY {to} ({}) FROM STDIN", theirs.join(", "))).await?;
    let mut reader = source.fetch(AssertSqlSafe(format!("SELECT {} FROM {from}", ours.join(", "))));
    let kinds: Vec<Kind> = table.columns.iter().map(|(_, column)| column.kind()).collect();
    let (mut chunk, mut rows): (Vec<u8>, u64) = Default::default();
    while let Some(row) = reader.try_next().await? {
        for (index, kind) in kinds.iter().enumerate() {
            kind.write(&row, index, &mut chunk)?;
            chunk.push(if index + 1 == kinds.len() { b'\n' } else { b'\t' });
        }
        if chunk.len() >= CHUNK_BYTES {
            writer.send(&*chunk).await?;
            chunk.clear();
        }
        rows += 1;
        if rows % ROWS_BETWEEN_REPORTS == 0 && rows < of {
            tell(Copied { table: &table.name, rows, of });
        }
    }
    writer.send(chunk).await?;
    writer.finish().await.map_err(|error| refused(table, error))?;

    let arrived: i64 = target.fetch_one(count(&to)).await?.try_get(0)?;
    if arrived.unsigned_abs() != of {
        return Err(Error::Refused(format!(
            "nothing was copied, as {arrived} of the {of} rows of {from} arrived"
        )));
    }
    tell(Copied { table: &table.name, rows, of });
    Ok(of)
}

/// PostgreSQL's own words quote the value, which may be anyone's, so this gives its code and the column.
fn refused(table: &Table, error: sqlx::Error) -> Error {
    let fault =
        error.as_database_error().and_then(|error| error.try_downcast_ref::<PgDatabaseError>());
    let is_about_data =
        |fault: &&PgDatabaseError| ["22", "23"].iter().any(|class| fault.code().starts_with(class));
    let Some(fault) = fault.filter(is_about_data) else { return error.into() };
    // It ends as `COPY books, line 3, column due: "soon"`, in the server's language.
    let place =
        fault.r#where().and_then(|context| context.split_once("COPY ")?.1.split(':').next());
    let is_named = |name: &&str| {
        place.is_some_and(|place| {
            place.contains(", ") && place.trim_end().ends_with(&format!(" {name}"))
        })
    };
    let column = table.columns.iter().map(|(_, column)| column.name.as_str()).find(is_named);
    let name = table.name.escape_debug();
    let what = match (fault.column().or(column), fault.constraint()) {
        (Some(column), _) => format!("a value of {name}.{}", column.escape_debug()),
        (None, Some(constraint)) => format!("a row of {name}, by its constraint {constraint:?}"),
        (None, None) => format!("a row of {name}"),
    };
    Error::Refused(format!(
        "nothing was copied, as PostgreSQL refused {what} (SQLSTATE {})",
        fault.code()
    ))
}
