//! A page of accounts. Each is read from an index, so it costs the same however many there are.
//!
//! The `coalesce` around two values changes no result. Without it, SQLite would plan those
//! statements again for each value.

use unicode_normalization::UnicodeNormalization;

use super::view::View;
use crate::base::email_address::caseless;
use crate::db::{Param, Query, Read};
use crate::rules::plain_form;
use crate::{Accounts, Result, User};

const PAGE_SIZE: usize = 50;
/// Up to this many accounts, a search looks inside every address without being asked to.
const FEW: usize = 2_000;

pub struct Listing {
    pub users: Vec<User>,
    pub previous: Option<View>,
    pub next: Option<View>,
    /// Only the beginnings of addresses, and their whole domains, were searched.
    pub is_quick: bool,
}

/// What was typed as it would stand in an address's key, and the same with its domain in punycode.
fn spellings(search: &str) -> [String; 2] {
    let plain = caseless(&search.chars().map(plain_form).nfkc().collect::<String>());
    let (local, domain) = plain.split_at(plain.rfind('@').map_or(0, |at| at + 1));
    let ascii = idna::domain_to_ascii(domain).ok().filter(|ascii| !ascii.is_empty());
    let in_punycode = format!("{local}{}", ascii.as_deref().unwrap_or(domain));
    [plain, in_punycode]
}

impl Accounts {
    /// Newest first, and for a search, by address.
    pub async fn list_for_administrator(&self, view: &View) -> Result<Listing> {
        let is_backward = view.edge.as_ref().is_some_and(|edge| edge.is_backward);
        let is_quick =
            !view.search.is_empty() && !view.is_thorough && self.has_many_users().await?;
        let mut users = if view.search.is_empty() {
            self.newest(view, is_backward).await?
        } else {
            self.search(view, is_backward, is_quick).await?
        };
        let (has_more, has_come) = (users.len() > PAGE_SIZE, view.edge.is_some());
        users.truncate(PAGE_SIZE);
        if is_backward {
            users.reverse();
        }
        let (has_previous, has_next) =
            if is_backward { (has_more, has_come) } else { (has_come, has_more) };
        Ok(Listing {
            previous: users.first().filter(|_| has_previous).map(|first| view.beyond(first, true)),
            next: users.last().filter(|_| has_next).map(|last| view.beyond(last, false)),
            users,
            is_quick,
        })
    }

    async fn has_many_users(&self) -> Result<bool> {
        self.db
            .exists(Query::assembled(format!("SELECT 1 FROM users LIMIT 1 OFFSET {FEW}"), &[]))
            .await
    }

    /// This and the next give more than a page if there is more, going away from the view's edge.
    async fn newest(&self, view: &View, is_backward: bool) -> Result<Vec<User>> {
        let (time, id) =
            view.edge.as_ref().map_or((i64::MAX, 0), |edge| (edge.inserted_at, edge.id));
        let (beyond, order) = if is_backward { (">", "ASC") } else { ("<", "DESC") };
        let first = format!("ORDER BY inserted_at {order}, id {order} LIMIT {PAGE_SIZE} + 1");
        // In two parts, as SQLite would pass over every account of one moment, such as an import's.
        let statement = format!(
            "SELECT * FROM (SELECT * FROM users WHERE inserted_at = coalesce($1, 0) AND id {beyond} $2 {first}) same
             UNION ALL SELECT * FROM (SELECT * FROM users WHERE inserted_at {beyond} $1 {first}) other {first}"
        );
        self.db.all(Query::assembled(statement, &[&time, &id])).await
    }

    async fn search(&self, view: &View, is_backward: bool, is_quick: bool) -> Result<Vec<User>> {
        let (db, [plain, in_punycode]) = (&self.db, spellings(&view.search));
        let (key, edge) =
            (db.in_byte_order("email_key"), view.edge.as_ref().map_or("", |edge| &edge.email_key));
        let (beyond, order) = if is_backward { ("<", "DESC") } else { (">", "ASC") };
        let select = |condition: String| {
            format!(
                "SELECT * FROM users WHERE {condition} ORDER BY {key} {order} LIMIT {PAGE_SIZE} + 1"
            )
        };
        if !is_quick {
            let within = [("email_key", "$2"), ("email_key", "$3"), ("lower(email)", "$2")];
            let within = within.map(|(text, part)| db.contains(text, part)).join(" OR ");
            let values: [&dyn Param; 3] = [&edge, &plain, &in_punycode];
            return db
                .all(Query::assembled(select(format!("{key} {beyond} $1 AND ({within})")), &values))
                .await;
        }
        let start = if plain.contains('@') { &in_punycode } else { &plain };
        let end = format!("{start}{}", char::MAX);
        // One bound on each side, or SQLite might begin at the further.
        let (low, high) = if is_backward {
            (start.as_str(), edge.min(&end))
        } else {
            (edge.max(start), end.as_str())
        };
        let by_start = select(format!("{key} >= $2 AND {key} < $3 AND email_key <> $1"));
        let mut users: Vec<User> =
            db.all(Query::assembled(by_start, &[&edge, &low, &high])).await?;
        let by_domain = select(format!(
            "{key} {beyond} $1 AND {} = coalesce($2, '')",
            db.domain_of("email_key")
        ));
        users.extend(
            db.all(Query::assembled(by_domain, &[&edge, &in_punycode.trim_start_matches('@')]))
                .await?,
        );
        users.sort_by(|a, b| a.email_key.cmp(&b.email_key));
        users.dedup_by_key(|user| user.id);
        if is_backward {
            users.reverse();
        }
        Ok(users)
    }
}
