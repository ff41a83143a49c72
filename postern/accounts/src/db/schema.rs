use super::migrations::own_tables;
use super::{DatabaseKind, Db, Query, Read};
use crate::Result;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub table: String,
    pub name: String,
    pub kind: ColumnKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    Number,
    Boolean,
    Bytes,
    Text,
}

impl Db {
    /// Every column of Postern's tables and the application's, by table name and then in order.
    pub async fn columns(&self) -> Result<Vec<Column>> {
        self.columns_of_tables("<> '_sqlx_migrations'").await
    }

    /// The same for Postern's tables alone.
    pub(crate) async fn own_columns(&self) -> Result<Vec<Column>> {
        self.columns_of_tables(&format!("IN ('{}')", own_tables(self.kind()).join("', '"))).await
    }

    async fn columns_of_tables(&self, named: &str) -> Result<Vec<Column>> {
        let statement = match self.kind() {
            DatabaseKind::Sqlite => format!(
                "SELECT t.name, c.name, lower(c.type)
                 FROM sqlite_schema t, pragma_table_info(t.name) c
                 WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite_%' AND t.name {named} ORDER BY c.cid"
            ),
            DatabaseKind::Postgres => format!(
                "SELECT table_name::text, column_name::text, data_type::text
                 FROM information_schema.columns JOIN information_schema.tables
                     USING (table_schema, table_name)
                 WHERE table_schema = current_schema() AND table_type = 'BASE TABLE'
                     AND table_name {named}
                 ORDER BY ordinal_position"
            ),
        };
        let mut rows: Vec<(String, String, String)> =
            self.all(Query::assembled(statement, &[])).await?;
        rows.sort_by(|a, b| a.0.cmp(&b.0));
        let column = |(table, name, kind): (String, String, String)| Column {
            table,
            name,
            kind: match kind.as_str() {
                "smallint" | "integer" | "bigint" | "real" | "double precision" => {
                    ColumnKind::Number
                }
                "boolean" => ColumnKind::Boolean,
                "blob" | "bytea" => ColumnKind::Bytes,
                _ => ColumnKind::Text,
            },
        };
        Ok(rows.into_iter().map(column).collect())
    }
}
