//! The team guard: its rate with many teams and with few, and its queries beside the logged-in guard's.

use std::time::Duration;

use anyhow::Result;

use crate::http::Connection;
use crate::load::{CLIENTS, compare, round};
use crate::report;
use crate::site::{AS_HYDRATED_PAGE, Database, Site, USERS};
use crate::throughput::show;

/// Two server functions that do nothing but ask their guard.
const TEAM_GUARD: &str = "/api/teams-require";
const LOGGED_IN_GUARD: &str = "/api/require-log-in";
const MEMBERS_EACH: usize = 5;
const COUNTED_REQUESTS: usize = 2_000;

struct Teams {
    site: Site,
    count: usize,
}

impl Teams {
    async fn numbering(count: usize, database: Database) -> Result<Self> {
        let site = Site::with_users(database, USERS).await?.with_setting("TEAMS", "on");
        site.run_sql(&format!(
            "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {count})
             INSERT INTO postern_teams (id, slug, name, inserted_at) SELECT i, 'team-' || i, 'Team ' || i, 1 FROM n;
             WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {MEMBERS_EACH})
             INSERT INTO postern_team_members (team_id, member_id, role, inserted_at)
             SELECT id, (id * {MEMBERS_EACH} + i) % {USERS} + 1, 'owner', 1 FROM postern_teams, n"
        ))?;
        if database == Database::Postgres {
            site.run_sql("VACUUM ANALYZE")?;
        }
        Ok(Self { site, count })
    }

    /// Asks as a random member of a random team.
    async fn ask(&self, connection: &mut Connection, guard: &str) -> Result<()> {
        let team = rand::random_range(0..self.count);
        let user = (team * MEMBERS_EACH + rand::random_range(0..MEMBERS_EACH)) % USERS;
        let headers = self.site.cookie_of(user) + AS_HYDRATED_PAGE;
        let words = if guard == TEAM_GUARD { team.to_string() } else { String::new() };
        let answer = connection.post(guard, &headers, &format!("team=team-{team}")).await?;
        answer.expect(200, &words).map(drop)
    }

    async fn rate(&self, port: u16) -> Result<f64> {
        round(&[port], CLIENTS, &async |connection: &mut Connection, _| {
            self.ask(connection, TEAM_GUARD).await
        })
        .await
    }

    /// How many transactions PostgreSQL commits while a server starts and answers `requests`. A query outside a
    /// transaction counts as one. The server is stopped first, as a connection's count is only certain once it
    /// closes.
    async fn transactions_for(&self, guard: &str, requests: usize) -> Result<f64> {
        let so_far = async || -> Result<f64> {
            tokio::time::sleep(Duration::from_secs(1)).await;
            let query =
                "SELECT xact_commit FROM pg_stat_database WHERE datname = current_database()";
            Ok(self.site.value_of(query)?.parse()?)
        };
        let before = so_far().await?;
        let server = self.site.start().await?;
        let mut connection = Connection::to(server.port);
        for _ in 0..requests {
            self.ask(&mut connection, guard).await?;
        }
        drop(server);
        Ok(so_far().await? - before)
    }
}

pub async fn measure() -> Result<()> {
    for database in [Database::Sqlite, Database::Postgres] {
        let (many, few) =
            (Teams::numbering(100_000, database).await?, Teams::numbering(100, database).await?);
        let servers = (many.site.start().await?, few.site.start().await?);
        let comparison = compare(
            async || many.rate(servers.0.port).await,
            async || few.rate(servers.1.port).await,
        )
        .await?;
        show(&format!("Team guard, {database:?}, 100,000 teams"), "100 teams", comparison);
    }
    let teams = Teams::numbering(100, Database::Postgres).await?;
    let at_start_up = teams.transactions_for(TEAM_GUARD, 0).await?;
    for (what, guard) in [("logged-in", LOGGED_IN_GUARD), ("team", TEAM_GUARD)] {
        let all = teams.transactions_for(guard, COUNTED_REQUESTS).await?;
        let each = (all - at_start_up) / COUNTED_REQUESTS as f64;
        report(&format!("Queries for the {what} guard"), format_args!("{each:.2}"));
    }
    Ok(())
}
