//! Writes that nobody waits for, gathered to spare each a round trip or a switch of threads.

use std::fmt::Write;

use sqlx::Arguments;
use sqlx::postgres::PgArguments;
use sqlx::sqlite::SqliteArguments;

use super::Query;
use crate::Result;

#[derive(Default)]
pub(super) struct Deferred<A> {
    statements: Vec<String>,
    arguments: A,
}

impl Deferred<SqliteArguments> {
    pub fn add(&mut self, query: &Query<'_>) -> Result<()> {
        let statement = renumbered(query.statement(), self.arguments.len());
        query.bind_for_sqlite(&mut self.arguments).map(|()| self.statements.push(statement))
    }

    /// As a list of statements.
    pub fn take(&mut self) -> Option<(String, SqliteArguments)> {
        let Self { statements, arguments } = std::mem::take(self);
        (!statements.is_empty()).then(|| (statements.join("; "), arguments))
    }
}

impl Deferred<PgArguments> {
    /// The parts of one statement do not see each other's rows, so none may name a table that
    /// another writes.
    pub fn can_take(&self, query: &Query<'_>) -> bool {
        let new = query.statement();
        self.statements.iter().all(|old| !new.contains(target(old)) && !old.contains(target(new)))
    }

    pub fn add(&mut self, query: &Query<'_>) -> Result<()> {
        let statement = renumbered(query.statement(), self.arguments.len());
        query.bind_for_postgres(&mut self.arguments).map(|()| self.statements.push(statement))
    }

    /// As one statement.
    pub fn take(&mut self) -> Option<(String, PgArguments)> {
        let Self { statements, arguments } = std::mem::take(self);
        let (first, rest) = statements.split_first()?;
        // PostgreSQL promises no order, but runs the main statement and then the others from the
        // last. Rows are then locked in the order that was asked for.
        let mut whole = String::new();
        for (index, statement) in rest.iter().rev().enumerate() {
            let lead = if index == 0 { "WITH" } else { "," };
            _ = write!(whole, "{lead} part_{index} AS ({statement}) ");
        }
        Some((whole + first, arguments))
    }
}

/// The table after `INSERT INTO`, `UPDATE` or `DELETE FROM`.
fn target(statement: &str) -> &str {
    let mut words = statement.split_whitespace().skip(1);
    words.find(|word| !matches!(*word, "INTO" | "FROM")).unwrap_or_default()
}

fn renumbered(statement: &str, before: usize) -> String {
    let mut pieces = statement.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        _ = match piece[..piece.len() - rest.len()].parse::<usize>() {
            Ok(number) => write!(text, "${}{rest}", number + before),
            Err(_) => write!(text, "${piece}"),
        };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sql;

    #[test]
    fn writes_to_different_tables_become_one_statement_with_their_values_in_turn() {
        let mut deferred = Deferred::<PgArguments>::default();
        deferred.add(&sql!("DELETE FROM a WHERE x = $1 OR y = $1", 1_i64)).unwrap();
        deferred.add(&sql!("UPDATE b SET x = $2 WHERE y = $1", 2_i64, "three")).unwrap();
        deferred.add(&sql!("INSERT INTO c VALUES ($1,'$')", 4_i64)).unwrap();
        let (statement, arguments) = deferred.take().unwrap();
        assert_eq!(
            statement,
            "WITH part_0 AS (INSERT INTO c VALUES ($4,'$')) , \
             part_1 AS (UPDATE b SET x = $3 WHERE y = $2) DELETE FROM a WHERE x = $1 OR y = $1"
        );
        assert!(arguments.len() == 4 && deferred.take().is_none());
    }

    #[test]
    fn a_write_does_not_join_one_that_it_could_depend_on() {
        let mut deferred = Deferred::<PgArguments>::default();
        deferred.add(&sql!("INSERT INTO books (id) SELECT id FROM shelves")).unwrap();
        assert!(deferred.can_take(&sql!("DELETE FROM loans WHERE id IN (SELECT id FROM shelves)")));
        assert!(!deferred.can_take(&sql!("DELETE FROM books")));
        assert!(!deferred.can_take(&sql!("UPDATE shelves SET id = 1")));
        assert!(!deferred.can_take(&sql!("INSERT INTO loans SELECT id FROM books")));
    }
}
