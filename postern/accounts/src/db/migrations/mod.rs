//! Postern's migrations, and how they live among the application's.

mod folder;
mod names;
mod plan;
mod renumbered;

use std::sync::Arc;

pub use folder::{write_migrations, write_migrations_with};
pub(super) use plan::{Planner, Survey};
pub(super) use renumbered::apply;
use sqlx::migrate::{Migration, Migrator};

use super::DatabaseKind;

/// What the names of Postern's migrations begin with in an application's folder.
const PREFIX: &str = "postern";

/// What the names of an extension's migrations begin with. A database may have them while it is off.
const EXTENSION: &str = "extension ";

/// The application's migrations, for Postern to run as it opens the database. Postern's own have to
/// be among them, and [`write_migrations`] puts them there.
///
/// `sqlx::migrate!().into()` stands for whichever database is in use.
#[derive(Clone, Debug, Default)]
pub struct Migrations {
    sqlite: Option<Arc<Migrator>>,
    postgres: Option<Arc<Migrator>>,
    /// For SQLite and for PostgreSQL.
    extensions: [Vec<Migration>; 2],
}

impl Migrations {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn sqlite(self, migrator: Migrator) -> Self {
        Self { sqlite: Some(unlocked(migrator)), ..self }
    }

    pub fn postgres(self, migrator: Migrator) -> Self {
        Self { postgres: Some(unlocked(migrator)), ..self }
    }

    /// Adds an extension's migrations, which then count as Postern's own. They are named as in
    /// `0010_extension_teams.sql`, with a number below 100 that none of Postern's has, and the names of their
    /// tables begin with `postern_`.
    pub fn with_extension(mut self, sqlite: Migrator, postgres: Migrator) -> Self {
        self.extensions[0].extend(sqlite.iter().cloned());
        self.extensions[1].extend(postgres.iter().cloned());
        self
    }

    /// Postern's, with its extensions'.
    fn own(&self, kind: DatabaseKind) -> Arc<Migrator> {
        let more = &self.extensions[usize::from(kind == DatabaseKind::Postgres)];
        let mut all = Migrator::with_migrations(own(kind).iter().chain(more).cloned().collect());
        // The database may hold migrations of an extension that is now off, which sqlx must tolerate. The planner has
        // already refused any other applied migration that is missing here.
        all.set_ignore_missing(true);
        unlocked(all)
    }
}

impl From<Migrator> for Migrations {
    fn from(migrator: Migrator) -> Self {
        let migrator = Some(unlocked(migrator));
        Self { sqlite: migrator.clone(), postgres: migrator, ..Self::default() }
    }
}

/// Postern takes a lock of its own, because sqlx's does not work through a pooler.
fn unlocked(mut migrator: Migrator) -> Arc<Migrator> {
    migrator.set_locking(false);
    Arc::new(migrator)
}

fn own(kind: DatabaseKind) -> Arc<Migrator> {
    unlocked(match kind {
        DatabaseKind::Sqlite => sqlx::migrate!("migrations/sqlite"),
        DatabaseKind::Postgres => sqlx::migrate!("migrations/postgres"),
    })
}

pub(super) fn own_tables(kind: DatabaseKind) -> Vec<String> {
    tables_of(&own(kind))
}

fn tables_of(migrator: &Migrator) -> Vec<String> {
    let mut names = names::Names::default();
    for migration in migrator.iter() {
        names.follow(migration.sql.as_str());
    }
    names.tables()
}

/// A migration in the application's folder, or its row in `_sqlx_migrations`.
#[derive(Clone, sqlx::FromRow)]
pub(super) struct Entry {
    version: i64,
    description: String,
    checksum: Vec<u8>,
}

impl From<&Migration> for Entry {
    fn from(migration: &Migration) -> Self {
        Self {
            version: migration.version,
            description: migration.description.to_string(),
            checksum: migration.checksum.to_vec(),
        }
    }
}

impl Entry {
    fn has_place_of(&self, migration: &Migration) -> bool {
        self.version == migration.version && self.description == migration.description
    }
}

/// The entry that is Postern's migration `wanted`, under whatever number. The description counts
/// too, because an editor or Git may have changed the file's line endings.
fn find<'a>(wanted: &Migration, own: &Migrator, entries: &'a [Entry]) -> Option<&'a Entry> {
    // The starter's files have no prefix. One such name, like "accounts", could be anybody's.
    let in_place = entries.iter().filter(|entry| own.iter().any(|own| entry.has_place_of(own)));
    let is_starter = in_place.count() > 1;
    entries.iter().find(|entry| {
        *entry.checksum == *wanted.checksum
            || entry.description == format!("{PREFIX} {}", wanted.description)
            || (is_starter && entry.has_place_of(wanted))
    })
}
