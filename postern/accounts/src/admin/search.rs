//! Finding accounts by a part of their address or name.
//!
//! The beginnings of addresses and their whole domains are in indexes, so those are tried first. Unless
//! that finds the very address or fills a page, the search goes on inside every address and name.

use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

use super::paging::PAGE_SIZE;
use super::view::View;
use crate::base::email_address::caseless;
use crate::db::{Param, Query, Read};
use crate::rules::plain_form;
use crate::{Accounts, Result, User};

/// Up to this many accounts, looking inside every address is as quick as anything.
const FEW: usize = 2_000;

/// Searches inside every address take turns, so that they hold one connection between them.
static THOROUGH: Semaphore = Semaphore::const_new(1);

/// What was typed as it would stand in an address's key, and the same with its domain in punycode.
fn spellings(search: &str) -> [String; 2] {
    let plain = caseless(&search.chars().map(plain_form).nfkc().collect::<String>());
    let (local, domain) = plain.split_at(plain.rfind('@').map_or(0, |at| at + 1));
    let ascii = idna::domain_to_ascii(domain).ok().filter(|ascii| !ascii.is_empty());
    let in_punycode = format!("{local}{}", ascii.as_deref().unwrap_or(domain));
    [plain, in_punycode]
}

/// The key that the view's page begins beyond, and whether it goes backward from there.
fn edge_of(view: &View) -> (&str, bool) {
    view.edge.as_ref().map_or(("", false), |edge| (&edge.email_key, edge.is_backward))
}

impl Accounts {
    /// More than a page if there is more, going away from the view's edge. It notes in the view how far
    /// it has looked, so that the pages beside this one look as far.
    pub(super) async fn search(&self, view: &mut View) -> Result<Vec<User>> {
        let spellings = spellings(&view.search);
        if !view.is_thorough && !view.is_filtered() && self.has_many_users().await? {
            let users = self.by_start_or_domain(view, &spellings).await?;
            let is_exact = users.iter().any(|user| user.email_key == spellings[1]);
            if is_exact || users.len() > PAGE_SIZE || view.edge.is_some() {
                return Ok(users);
            }
        }
        view.is_thorough = true;
        self.inside_every_address(view, &spellings).await
    }

    async fn has_many_users(&self) -> Result<bool> {
        self.db
            .exists(Query::assembled(format!("SELECT 1 FROM users LIMIT 1 OFFSET {FEW}"), &[]))
            .await
    }

    /// A condition that holds beyond the view's edge, which is to be in `$1`.
    fn beyond_edge(&self, view: &View) -> String {
        format!(
            "{} {} $1",
            self.db.in_byte_order("email_key"),
            if edge_of(view).1 { '<' } else { '>' }
        )
    }

    /// A statement for the view's page of the accounts that meet `condition`.
    fn select(&self, view: &View, condition: &str) -> String {
        let key = self.db.in_byte_order("email_key");
        let order = if edge_of(view).1 { "DESC" } else { "ASC" };
        format!(
            "SELECT * FROM users WHERE {condition} ORDER BY {key} {order} LIMIT {PAGE_SIZE} + 1"
        )
    }

    async fn inside_every_address(
        &self,
        view: &View,
        [plain, in_punycode]: &[String; 2],
    ) -> Result<Vec<User>> {
        let has = |text: &str, part: &str| self.db.contains(text, part);
        // The key is in an index. Only an international domain needs the row, which is far slower.
        let international =
            format!("{} AND {}", has("email_key", "'xn--'"), has("lower(email)", "$2"));
        let mut within =
            [has("email_key", "$2"), has("email_key", "$3"), international].join(" OR ");
        if self.asks_for_names() {
            // Names are matched in a separate subquery, so that the database can read them from an index too.
            let named = has("name_key", "$2");
            within +=
                &format!(" OR id IN (SELECT id FROM users WHERE name_key IS NOT NULL AND {named})");
        }
        let (beyond, filters) = (self.beyond_edge(view), self.filters_of(view, "$4"));
        let statement = self.select(view, &format!("{beyond} AND ({within}) AND {filters}"));
        let values: [&dyn Param; 4] = [&edge_of(view).0, plain, in_punycode, &view.role];
        let _turn = THOROUGH.acquire().await;
        self.db.all(Query::assembled(statement, &values)).await
    }

    async fn by_start_or_domain(
        &self,
        view: &View,
        [plain, in_punycode]: &[String; 2],
    ) -> Result<Vec<User>> {
        let (db, (edge, is_backward)) = (&self.db, edge_of(view));
        let start = if plain.contains('@') { in_punycode } else { plain };
        let end = format!("{start}{}", char::MAX);
        // One bound on each side, or SQLite might begin at the further.
        let (low, high) = if is_backward {
            (start.as_str(), edge.min(&end))
        } else {
            (edge.max(start), end.as_str())
        };
        let key = db.in_byte_order("email_key");
        let by_start =
            self.select(view, &format!("{key} >= $2 AND {key} < $3 AND email_key <> $1"));
        let mut users: Vec<User> =
            db.all(Query::assembled(by_start, &[&edge, &low, &high])).await?;

        // Without the `coalesce`, SQLite would plan the statement again for each value.
        let in_domain = format!(
            "{} AND {} = coalesce($2, '')",
            self.beyond_edge(view),
            db.domain_of("email_key")
        );
        let domain = in_punycode.trim_start_matches('@');
        users.extend(
            db.all(Query::assembled(self.select(view, &in_domain), &[&edge, &domain])).await?,
        );

        users.sort_by(|a, b| a.email_key.cmp(&b.email_key));
        users.dedup_by_key(|user| user.id);
        if is_backward {
            users.reverse();
        }
        Ok(users)
    }
}
