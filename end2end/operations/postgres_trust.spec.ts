// Whom the site trusts as its database, and whom the database lets at the site's tables.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Issued, issue } from "../support/certificates";
import { behindPgBouncer, type Cluster } from "../support/postgres";
import { ADA, cookiesOf, expect, NO_MAIL, PASSWORD, test } from "../support/production";
import type { Settings } from "../support/site";

/** Restarts the cluster with this certificate, and lets nobody in over TCP but by `rule`. */
function serveWith(cluster: Cluster, { certFile, keyFile }: Issued, rule = "trust"): void {
  const data = join(cluster.folder, "data");
  writeFileSync(join(data, "pg_hba.conf"), `hostssl all all all ${rule}\n`);
  const settings = `ssl=on\nssl_cert_file='${certFile}'\nssl_key_file='${keyFile}'\n`;
  const clients = rule === "cert" ? `ssl_ca_file='${join(cluster.folder, "own.crt")}'\n` : "";
  writeFileSync(join(data, "postgresql.auto.conf"), settings + clients);
  cluster.stop();
  cluster.start();
}

/** The site's own authority, and one that stands for the system's. */
const authorities = (folder: string): Issued[] =>
  ["own", "system"].map((name) => issue(folder, name, { isAuthority: true }));

const urlOf = (cluster: Cluster, query: string): string =>
  `postgres://postgres@localhost:${cluster.port}/postgres?${query}`;

const libpqTrusts = (url: string, env: Settings): boolean =>
  spawnSync("psql", [url, "-c", "SELECT 1"], { env: { PATH: process.env.PATH, ...env } }).status ===
  0;

test("each sslmode and sslrootcert trusts what libpq does", async ({ postgres, deploy }) => {
  test.slow();
  const { folder } = postgres;
  const [own, system] = authorities(folder);
  const link = issue(folder, "link", { by: own, isAuthority: true });
  const chain = join(folder, "chain.crt");
  writeFileSync(chain, [link, own].map(({ certFile }) => readFileSync(certFile)).join(""));
  const host = "localhost";
  const expired = issue(folder, "expired", { host, isAuthority: true, days: 0 });
  const selfSigned = issue(folder, "self", { host, isAuthority: true });
  const linked = issue(folder, "linked", { host, by: link });
  const ALL = "prefer require verify-ca verify-full";
  const cases: [Issued, string, string][] = [
    [issue(folder, "right", { host, by: own }), own.certFile, ALL],
    [
      issue(folder, "misnamed", { host: "other.test", by: own }),
      own.certFile,
      "prefer require verify-ca",
    ],
    [issue(folder, "public", { host, by: system }), own.certFile, ""],
    [issue(folder, "stranger", { host: "other.test", by: system }), own.certFile, ""],
    [selfSigned, selfSigned.certFile, ALL],
    [selfSigned, own.certFile, ""],
    [selfSigned, join(folder, "missing.crt"), "prefer require"],
    [linked, chain, ALL],
    [linked, link.certFile, ""],
    [expired, expired.certFile, ""],
    [issue(folder, "orphan", { host, by: expired }), expired.certFile, ""],
  ];
  const env = { HOME: folder, SSL_CERT_FILE: system.certFile };
  for (const [certificate, file, trusting] of cases) {
    serveWith(postgres, certificate);
    const [ours, libpqs]: string[][] = [[], []];
    for (const mode of ALL.split(" ")) {
      const DATABASE_URL = urlOf(postgres, `sslmode=${mode}&sslrootcert=${file}`);
      if ((await deploy({ ...env, DATABASE_URL }).run(["migrate"])).code === 0) ours.push(mode);
      if (libpqTrusts(DATABASE_URL, env)) libpqs.push(mode);
    }
    const message = `${certificate.certFile} by ${file}`;
    expect([ours.join(" "), libpqs.join(" ")], message).toEqual([trusting, trusting]);
  }
});

test("the file may also come from the environment or the home folder, and without one a name is checked", async ({
  postgres,
  deploy,
}) => {
  const { folder } = postgres;
  const [own, system] = authorities(folder);
  const home = join(folder, "home");
  mkdirSync(join(home, ".postgresql"), { recursive: true });
  copyFileSync(own.certFile, join(home, ".postgresql/root.crt"));
  const migrate = (query: string, env: Settings = {}) =>
    deploy({ HOME: folder, SSL_CERT_FILE: system.certFile, ...env }).run(["migrate"], {
      DATABASE_URL: urlOf(postgres, query),
    });
  const ways: [string, Settings][] = [
    ["sslmode=require", { HOME: home }],
    ["sslmode=verify-full", { PGSSLROOTCERT: own.certFile }],
    ["", { PGSSLMODE: "verify-ca", PGSSLROOTCERT: readFileSync(own.certFile, "utf8") }],
    ["sslmode=verify-full", {}],
    ["sslrootcert=system", { PGSSLROOTCERT: own.certFile }],
    ["sslmode=require", { PGSSLROOTCERT: "system" }],
    ["sslmode=require", { PGCHANNELBINDING: "require" }],
    ["sslmode=require&channel_binding=disable", { PGCHANNELBINDING: "require" }],
  ];
  for (const [by, host, codes] of [
    [own, "localhost", [0, 0, 0, 1, 1, 1, 1, 0]],
    [system, "localhost", [1, 1, 1, 0, 0, 0, 0, 0]],
    [system, "other.test", [1, 1, 1, 1, 1, 1, 1, 0]],
  ] as const) {
    serveWith(postgres, issue(folder, "server", { host, by }));
    const outcomes = await Promise.all(ways.map(([query, env]) => migrate(query, env)));
    expect(outcomes.map(({ code }) => code)).toEqual(codes);
  }
  for (const [env, words] of [
    [{}, "verify-ca needs sslrootcert"],
    [{ HOME: home, PGSSLCRL: own.certFile }, "revoked certificates cannot be checked"],
    [{ HOME: home, PGGSSENCMODE: "require" }, "with PGGSSENCMODE set, gssencmode is not supported"],
  ] as const)
    expect(await migrate("sslmode=verify-ca", env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(words),
    });
});

test("a file of authorities that goes missing does not open the way to the system's", async ({
  postgres,
  deploy,
}) => {
  const { folder } = postgres;
  const [own, system] = authorities(folder);
  const file = join(folder, ".postgresql/root.crt");
  mkdirSync(join(folder, ".postgresql"));
  copyFileSync(own.certFile, file);
  serveWith(postgres, issue(folder, "server", { host: "localhost", by: own }));
  const DATABASE_URL = urlOf(postgres, "sslmode=verify-ca");
  const env = { HOME: folder, SSL_CERT_FILE: system.certFile };
  const site = await deploy({ ...NO_MAIL, ...env, DATABASE_URL }).start();
  rmSync(file);
  serveWith(postgres, issue(folder, "stranger", { host: "other.test", by: system }));
  for (const _ of [1, 2, 3]) expect((await site.get("/health/ready")).status).toBe(503);
});

test("a site is copied and served with a private authority and a client certificate", async ({
  postgres,
  deploy,
}) => {
  const own = issue(postgres.folder, "own", { isAuthority: true });
  const client = issue(postgres.folder, "postgres", { by: own });
  serveWith(postgres, issue(postgres.folder, "server", { host: "db.test", by: own }), "cert");
  const query = `sslmode=verify-full&sslrootcert=${own.certFile}&sslcert=${client.certFile}&sslkey=${client.keyFile}`;
  const DATABASE_URL = urlOf(postgres, `${query}&host=db.test&hostaddr=127.0.0.1`);
  const before = await deploy(NO_MAIL).start();
  const cookie = cookiesOf(await before.post("register", { email: ADA, password: PASSWORD }));
  await before.stop();
  expect(await before.run(["copy", DATABASE_URL])).toMatchObject({ code: 0 });

  const site = await deploy({ ...NO_MAIL, DATABASE_URL, PGAPPNAME: "lantern" }).start();
  const checks = await Promise.all(
    Array.from({ length: 20 }, () => site.get("/api/session", cookie)),
  );
  expect(checks.map(({ status }) => status)).toEqual(Array(20).fill(200));
  const others =
    "SELECT DISTINCT application_name FROM pg_stat_activity WHERE client_addr IS NOT NULL AND pid <> pg_backend_pid()";
  expect(spawnSync("psql", [DATABASE_URL, "-Atc", others], { encoding: "utf8" }).stdout).toBe(
    "lantern\n",
  );
  postgres.stop();
  await expect.poll(async () => (await site.get("/health/ready")).status).toBe(503);
  postgres.start();
  await expect.poll(async () => (await site.get("/api/session", cookie)).status).toBe(200);
});

test("migrate, copy and start-up name other roles that can reach the account tables", async ({
  postgres,
  deploy,
}) => {
  postgres.sql("CREATE ROLE anon", "ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO anon");
  const before = deploy(NO_MAIL);
  expect((await before.run(["migrate"])).stderr).not.toContain("warning");
  const copied = await before.run(["copy", postgres.url]);
  const site = await deploy({ ...NO_MAIL, DATABASE_URL: postgres.url }).start();
  const warning = "other PostgreSQL roles have access to the account tables: anon.";
  for (const said of [copied.stderr, site.log]) expect(said).toContain(warning);
  await behindPgBouncer(postgres, "", async (DATABASE_URL) => {
    expect((await site.run(["migrate"], { DATABASE_URL })).stderr).toContain(warning);
  });

  // The application's own tables are its own business, and the statement leaves only them.
  postgres.sql(/REVOKE .*;/.exec(copied.stderr)?.[0] ?? "");
  postgres.sql("CREATE TABLE books_of_mine (id INT)");
  const open =
    "SELECT DISTINCT table_name FROM information_schema.table_privileges WHERE grantee = 'anon'";
  expect(postgres.sql(open)).toBe("books_of_mine");
  expect(await site.run(["migrate"])).toMatchObject({ code: 0, stderr: "" });
  postgres.sql("GRANT SELECT (hashed_password) ON users TO PUBLIC");
  expect((await site.run(["migrate"])).stderr).toContain("account tables: PUBLIC.");
});

test("a database that cannot hold every script is named", async ({ postgres, deploy }) => {
  postgres.sql("CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
  const DATABASE_URL = postgres.url.replace(/postgres$/, "latin");
  expect((await deploy({ DATABASE_URL }).run(["migrate"])).stderr).toContain("encoding is LATIN1");
});
