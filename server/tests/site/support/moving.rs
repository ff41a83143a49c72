use accounts::db::{DatabaseUrl, copy_to_postgres};
use tempfile::TempDir;

use super::site::{new_database, runtime};
use super::*;

/// A site's SQLite database, and the empty PostgreSQL one that it is to move to.
pub struct Move {
    folder: TempDir,
    to: String,
}

impl Move {
    /// `None` unless the tests run on PostgreSQL.
    pub fn new() -> Option<Self> {
        let folder = TempDir::new().unwrap();
        let to = new_database(&folder);
        to.starts_with("postgres").then_some(Self { folder, to })
    }

    pub fn begin_with(&self, sqlite_file: &str) {
        std::fs::write(self.folder.path().join("site.db"), std::fs::read(sqlite_file).unwrap())
            .unwrap();
    }

    pub fn on_sqlite(&self) -> Site {
        Site::with(&[(
            "DATABASE_URL",
            &format!("sqlite://{}/site.db", self.folder.path().display()),
        )])
    }

    pub fn on_postgres(&self) -> Site {
        Site::with(&[("DATABASE_URL", &self.to)])
    }

    /// The tables that it said it had copied, or its error.
    pub fn copy(&self) -> Result<Vec<String>, String> {
        let Ok(DatabaseUrl::Postgres(to)) = self.to.parse() else { panic!("{}", self.to) };
        let (from, mut tables) = (self.folder.path().join("site.db"), Vec::new());
        let copied = runtime().block_on(copy_to_postgres(&from, &to, &mut |copied| {
            tables.push(copied.table.to_owned())
        }));
        copied.map(|_| tables).map_err(|error| error.to_string())
    }
}
