use super::{Db, Pools, Read};
use crate::{Result, sql};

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
    /// Every column of the application's tables, by table name and then in order.
    pub async fn columns(&self) -> Result<Vec<Column>> {
        let query = match self.0.pools {
            Pools::Sqlite(_) => sql!(
                "SELECT t.name, c.name, lower(c.type)
                 FROM sqlite_schema t, pragma_table_info(t.name) c
                 WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite_%' ORDER BY c.cid"
            ),
            Pools::Postgres(_) => sql!(
                "SELECT table_name::text, column_name::text, data_type::text
                 FROM information_schema.columns JOIN information_schema.tables
                     USING (table_schema, table_name)
                 WHERE table_schema = current_schema() AND table_type = 'BASE TABLE'
                 ORDER BY ordinal_position"
            ),
        };
        let mut rows: Vec<(String, String, String)> = self.all(query).await?;
        rows.retain(|(table, ..)| table != "_sqlx_migrations");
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
