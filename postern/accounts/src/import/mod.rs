//! Importing users from a CSV file: all of them, or none.
//!
//! The file is read twice and never held in memory: once to find every fault, once to write.
#![cfg(all(feature = "server", feature = "import"))]

mod columns;
mod dates;
mod header;
mod row;
mod sheet;
mod text;

use std::collections::{HashMap, HashSet};
use std::path::Path;

pub use dates::DateOrder;
use row::{Confirmed, NewUser};
use sheet::Sheet;

use crate::base::action::Action;
use crate::base::token::Digest;
use crate::db::{Param, Query, Read, Tx, placeholders};
use crate::users::{self, HAS_NO_CLAIM, ids};
use crate::{Accounts, Error, Result, Time};

/// Rows for one statement.
const BATCH: usize = 200;
const PROGRESS_EVERY: u64 = 10_000;

/// An address and its key, the times of confirming and disabling, and a name and its key.
type Values<'a> = ([&'a str; 2], [Option<Time>; 2], [Option<String>; 2]);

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
    /// Said last.
    Tally(Tally),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The file marks them as shut.
    pub disabled: u64,
    pub without_password: u64,
    /// They had a second factor, which is not carried over.
    pub lost_second_step: u64,
    /// Rows that were left out, as their address is blank.
    pub without_address: u64,
    /// Their name was left out, as it is too long, has control characters, or is in another encoding.
    pub lost_name: u64,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Imported {
    pub added: u64,
    pub skipped: u64,
}

impl Accounts {
    pub async fn import_users(
        &self,
        path: &Path,
        options: &ImportOptions,
        note: &mut (dyn FnMut(Note) + Send),
    ) -> Result<Imported> {
        let now = self.now();
        let (order, rows, without_address) = check(path, options, now, note)?;
        let (mut sheet, mut ids) = (Sheet::open(path, options)?, ids::new_user_ids(rows));
        let (mut imported, mut tally) =
            (Imported::default(), Tally { without_address, ..Tally::default() });
        let columns = sheet.columns().to_vec();
        let mut tx = if options.dry_run { None } else { Some(Tx::begin_bulk(&self.db).await?) };
        loop {
            let batch = sheet.by_ref().filter(|line| !line.has_no_address(&columns)).take(BATCH);
            let batch: Option<Vec<(i64, NewUser)>> = batch
                .map(|line| ids.next().zip(NewUser::parse(line, &columns, now).ok()))
                .collect();
            let mut batch = batch.ok_or_else(|| {
                Error::refused("The file changed while it was being read. Nothing was imported.")
            })?;
            if batch.is_empty() {
                break;
            }
            let taken = self.taken_among(tx.as_mut(), &batch).await?;
            for (_, user) in
                batch.extract_if(.., |(_, user)| user.keys().any(|key| taken.contains(key)))
            {
                imported.skipped += 1;
                note(Note::Skipped { line: user.line, email: user.email.to_string() });
            }
            for (_, user) in &batch {
                tally.disabled += u64::from(user.is_shut);
                tally.without_password += u64::from(user.hashed_password.is_none());
                tally.lost_second_step += u64::from(user.had_second_step);
                tally.lost_name += u64::from(!user.name.is_empty() && user.fit_name().is_none());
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
        if let Some(mut tx) = tx {
            if imported.added > 0 {
                let count = imported.added.to_string();
                self.record_action(&mut tx, Action::Import, None, Some(&count)).await?;
            }
            tx.commit().await?;
        }
        note(Note::Tally(tally));
        Ok(imported)
    }

    /// The addresses that have an account, or are held for one. A registration that nobody has
    /// confirmed gives way.
    async fn taken_among(
        &self,
        tx: Option<&mut Tx>,
        batch: &[(i64, NewUser)],
    ) -> Result<HashSet<String>> {
        let (now, keys): (Time, Vec<&str>) =
            (self.now(), batch.iter().flat_map(|(_, user)| user.keys()).collect());
        let mut values: Vec<&dyn Param> = vec![&now];
        for key in &keys {
            values.push(key);
        }
        let marks = placeholders(2, keys.len());
        let statement = format!(
            "SELECT old_email_key, FALSE FROM email_changes WHERE expires_at > $1 AND old_email_key IN ({marks})
             UNION ALL SELECT email_key, {HAS_NO_CLAIM} FROM users WHERE email_key IN ({marks})"
        );
        let query = Query::assembled(statement, &values);
        let found: Vec<(String, bool)> = match tx {
            Some(tx) => {
                let found: Vec<(String, bool)> = tx.all(query).await?;
                for (key, _) in found.iter().filter(|(_, gives_way)| *gives_way) {
                    users::remove_unclaimed(tx, key).await?;
                }
                found
            }
            None => self.db.all(query).await?,
        };
        Ok(found.into_iter().filter(|(_, gives_way)| !gives_way).map(|(key, _)| key).collect())
    }

    async fn insert_users(
        &self,
        tx: &mut Tx,
        batch: &[(i64, NewUser)],
        order: DateOrder,
    ) -> Result<u64> {
        let now = self.now();
        let mut rows: Vec<Values<'_>> = Vec::new();
        for (_, user) in batch {
            let confirmed_at = match user.confirmed {
                Confirmed::No => None,
                Confirmed::Yes => Some(now),
                Confirmed::At(date) => date.read_as(order),
            };
            let name = user.fit_name().map(|name| (name.text, name.key)).unzip();
            rows.push((
                [user.email.as_str(), user.email.key()],
                [confirmed_at, user.is_shut.then_some(now)],
                name.into(),
            ));
        }
        let mut values: Vec<&dyn Param> = Vec::new();
        for ((id, user), ([email, key], [confirmed_at, disabled_at], [name, name_key])) in
            batch.iter().zip(&rows)
        {
            values.extend([
                &now as &dyn Param,
                &now,
                &true,
                id,
                email,
                key,
                &user.hashed_password,
                confirmed_at,
                disabled_at,
                name,
                name_key,
            ]);
        }
        let statement = format!(
            "INSERT INTO users (inserted_at, updated_at, established, id, email, email_key, hashed_password, confirmed_at, disabled_at, name, name_key)
             VALUES {} ON CONFLICT (email_key) DO NOTHING",
            tx.rows_of_placeholders(batch.len(), values.len() / batch.len())
        );
        tx.execute(Query::assembled(statement, &values)).await
    }
}

/// Names every bad row, works out which way round the file writes its dates, and counts the rows that
/// have an address and those that have none.
fn check(
    path: &Path,
    options: &ImportOptions,
    now: Time,
    note: &mut dyn FnMut(Note),
) -> Result<(DateOrder, u64, u64)> {
    // Keyed by part of a digest, so that a million addresses fit in some 50 MB.
    let mut seen: HashMap<[u8; 12], u32> = HashMap::new();
    let mut dates = dates::Evidence::new(options.date_order);
    let (mut rows, mut bad, mut blank): (u64, u64, u64) = (0, 0, 0);
    let sheet = Sheet::open(path, options)?;
    let columns = sheet.columns().to_vec();
    for line in sheet {
        if line.has_no_address(&columns) {
            blank += 1;
            continue;
        }
        let number = line.number;
        let checked = NewUser::parse(line, &columns, now).and_then(|user| {
            let key = Digest::of(user.email.key().as_bytes()).prefix();
            match u64::from(*seen.entry(key).or_insert(number as u32)) {
                first if first != number => {
                    Err(format!("{} is already on line {first}.", user.email))
                }
                _ => match user.confirmed {
                    Confirmed::At(date) => dates.weigh(date, number),
                    Confirmed::Yes | Confirmed::No => Ok(()),
                },
            }
        });
        if let Err(reason) = checked {
            bad += 1;
            note(Note::BadRow { line: number, reason: shortened(reason) });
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
        Ok(_) if rows == 0 && blank > 0 => {
            Err(Error::refused("No row has an address, so nothing was imported."))
        }
        Ok(order) if bad == 0 => Ok((order, rows, blank)),
        _ => {
            Err(Error::Refused(format!("{bad} of {rows} rows cannot be imported, so nothing was.")))
        }
    }
}

/// A reason may quote a cell of any length. What it says of the cell comes after it.
fn shortened(reason: String) -> String {
    const KEPT: usize = 200;
    if reason.len() <= 3 * KEPT {
        return reason;
    }
    let (start, end) =
        (reason.floor_char_boundary(KEPT), reason.ceil_char_boundary(reason.len() - KEPT));
    format!("{}…{}", &reason[..start], &reason[end..])
}
