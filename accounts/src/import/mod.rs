//! Importing users from a CSV file: all of them, or none.
//!
//! The file is read twice and never held in memory: once to find every fault, once to write.

mod dates;
mod header;
mod sheet;
mod text;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use dates::Date;
pub use dates::DateOrder;
use sheet::{Line, Sheet};

use crate::db::{Param, Query, Read, Tx, placeholders};
use crate::password::Scheme;
use crate::token::Digest;
use crate::{Accounts, EmailAddress, Error, Result, Time};

const BATCH: usize = 200;
const PROGRESS_EVERY: u64 = 10_000;

#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    pub dry_run: bool,
    /// A label such as `windows-1252`, for a file that is neither UTF-8 nor UTF-16.
    pub encoding: Option<String>,
    pub date_order: Option<DateOrder>,
}

/// What an import has to say while it runs.
#[derive(Debug, PartialEq, Eq)]
pub enum Note {
    Checked(u64),
    Written(u64),
    BadRow {
        line: u64,
        reason: String,
    },
    /// The address already has an account, which is left as it is.
    Skipped {
        line: u64,
        email: String,
    },
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Imported {
    pub added: u64,
    pub skipped: u64,
}

struct NewUser {
    line: u64,
    email: EmailAddress,
    hashed_password: Option<String>,
    confirmed_at: Option<Date>,
}

impl NewUser {
    fn parse(line: Line) -> Result<Self, String> {
        let cells = line.cells?;
        let email = EmailAddress::parse(&cells.email)
            .map_err(|error| format!("{:?}: {error}", cells.email))?;
        if let Some(hash) = &cells.hashed_password {
            Scheme::parse(hash).map_err(|fault| format!("The password hash {fault}."))?;
        }
        let confirmed_at = cells.confirmed_at.as_deref().map(Date::parse).transpose()?;
        Ok(Self { line: line.number, email, hashed_password: cells.hashed_password, confirmed_at })
    }
}

impl Accounts {
    pub async fn import_users(
        &self,
        path: &Path,
        options: &ImportOptions,
        note: &mut (dyn FnMut(Note) + Send),
    ) -> Result<Imported> {
        let order = check(path, options, note)?;
        let mut sheet = Sheet::open(path, options)?;
        let mut imported = Imported::default();
        let mut tx = if options.dry_run { None } else { Some(self.db.begin().await?) };
        if let Some(tx) = &mut tx {
            tx.prepare_for_bulk().await?;
        }
        loop {
            let batch: Result<Vec<NewUser>, String> =
                sheet.by_ref().take(BATCH).map(NewUser::parse).collect();
            let mut batch = batch.map_err(|_| {
                Error::refused("The file changed while it was being read. Nothing was imported.")
            })?;
            if batch.is_empty() {
                break;
            }
            let taken = self.taken_among(tx.as_mut(), &batch).await?;
            for user in batch.extract_if(.., |user| taken.contains(user.email.key())) {
                imported.skipped += 1;
                note(Note::Skipped { line: user.line, email: user.email.to_string() });
            }
            let added = match &mut tx {
                Some(tx) if !batch.is_empty() => self.insert_users(tx, &batch, order).await?,
                _ => batch.len() as u64,
            };
            // The difference is whoever registered in the last instant.
            imported.skipped += batch.len() as u64 - added;
            imported.added += added;
            if (imported.added + imported.skipped).is_multiple_of(PROGRESS_EVERY) {
                note(Note::Written(imported.added + imported.skipped));
            }
        }
        if let Some(tx) = tx {
            tx.commit().await?;
        }
        Ok(imported)
    }

    /// The addresses that have an account, or are held for one.
    async fn taken_among(&self, tx: Option<&mut Tx>, batch: &[NewUser]) -> Result<HashSet<String>> {
        let (now, keys): (Time, Vec<&str>) =
            (self.now(), batch.iter().map(|user| user.email.key()).collect());
        let mut values: Vec<&dyn Param> = vec![&now];
        for key in &keys {
            values.push(key);
        }
        let marks = placeholders(2, keys.len());
        let statement = format!(
            "SELECT old_email_key FROM email_changes WHERE expires_at > $1 AND old_email_key IN ({marks})
             UNION ALL SELECT email_key FROM users WHERE email_key IN ({marks})"
        );
        let query = Query::assembled(statement, &values);
        let taken: Vec<(String,)> = match tx {
            Some(tx) => tx.all(query).await?,
            None => self.db.all(query).await?,
        };
        Ok(taken.into_iter().map(|(key,)| key).collect())
    }

    async fn insert_users(&self, tx: &mut Tx, batch: &[NewUser], order: DateOrder) -> Result<u64> {
        let now = self.now();
        let mut rows: Vec<(&str, &str, &Option<String>, Option<Time>)> = Vec::new();
        for user in batch {
            let confirmed_at = user.confirmed_at.and_then(|date| date.read_as(order));
            rows.push((user.email.as_str(), user.email.key(), &user.hashed_password, confirmed_at));
        }
        let mut values: Vec<&dyn Param> = vec![&now];
        let mut tuples: Vec<String> = Vec::new();
        for (email, key, hash, confirmed_at) in &rows {
            tuples.push(format!("($1, $1, TRUE, {})", placeholders(values.len() + 1, 4)));
            values.extend([email as &dyn Param, key, hash, confirmed_at]);
        }
        let statement = format!(
            "INSERT INTO users (inserted_at, updated_at, established, email, email_key, hashed_password, confirmed_at)
             VALUES {} ON CONFLICT (email_key) DO NOTHING",
            tuples.join(",")
        );
        tx.execute(Query::assembled(statement, &values)).await
    }
}

/// Names every bad row, and works out which way round the file writes its dates.
fn check(path: &Path, options: &ImportOptions, note: &mut dyn FnMut(Note)) -> Result<DateOrder> {
    // Keyed by part of a digest, so that a million addresses fit in some 50 MB.
    let mut seen: HashMap<[u8; 12], u32> = HashMap::new();
    let mut dates = dates::Evidence::new(options.date_order);
    let (mut rows, mut bad): (u64, u64) = (0, 0);
    for line in Sheet::open(path, options)? {
        let number = line.number;
        let checked = NewUser::parse(line).and_then(|user| {
            let key = Digest::of(user.email.key().as_bytes()).prefix();
            match u64::from(*seen.entry(key).or_insert(number as u32)) {
                first if first != number => {
                    Err(format!("{} is already on line {first}.", user.email))
                }
                _ => user.confirmed_at.map_or(Ok(()), |date| dates.weigh(date, number)),
            }
        });
        if let Err(reason) = checked {
            bad += 1;
            note(Note::BadRow { line: number, reason });
        }
        rows += 1;
        if rows.is_multiple_of(PROGRESS_EVERY) {
            note(Note::Checked(rows));
        }
    }
    let order = dates.conclude().map_err(|(line, reason)| {
        bad += 1;
        note(Note::BadRow { line, reason });
    });
    match order {
        Ok(order) if bad == 0 => Ok(order),
        _ => {
            Err(Error::Refused(format!("{bad} of {rows} rows cannot be imported, so nothing was.")))
        }
    }
}
