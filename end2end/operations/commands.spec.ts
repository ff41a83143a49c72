import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  ADA,
  cookiesOf,
  emailsOn,
  expect,
  NO_MAIL,
  PASSWORD,
  test,
  tokenIn,
} from "../support/production";
import { freePort } from "../support/relay";
import { has, name, needs, root } from "../support/site";

const ON_A_USER = [
  "show",
  "disable",
  "enable",
  "log-out",
  "login-link",
  ...(has("two_step") ? ["reset-two-step"] : []),
  "delete",
];

test("every command has help, and bad usage exits with 2", async ({ deploy }) => {
  const site = deploy();
  const commands = [
    "serve",
    "migrate",
    "secret",
    "backup",
    "mail test",
    "mail queue",
    "users list",
    ...(has("import") ? ["users import"] : []),
  ];
  for (const command of [...commands, ...ON_A_USER.map((verb) => `users ${verb}`)]) {
    const help = await site.run([...command.split(" "), "--help"]);
    expect(help).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Usage: ${name} ${command}`),
    });
  }
  for (const usage of [["oops"], ["users", "show"], ["users", "log-out"]])
    expect((await site.run(usage)).code).toBe(2);
  expect(readdirSync(site.folder)).toEqual([]);
});

test("a missing or wrong setting stops start-up with its name", async ({ deploy }) => {
  const bare = await deploy({ BASE_URL: "", SECRET_KEY: "", MAIL_FROM: "" }).run([]);
  expect(bare).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/BASE_URL.*SECRET_KEY.*SMTP_URL.*MAIL_FROM.*--dev/s),
  });

  const running = await deploy(NO_MAIL).start();
  for (const [setting, value] of [
    ["LEPTOS_SITE_ADDR", `127.0.0.1:${running.port}`],
    ["METRICS_ADDR", `127.0.0.1:${running.port}`],
    ["DATABASE_URL", `postgres://me:hunter2@127.0.0.1:${await freePort()}/db`],
    ["DATABASE_URL", "sqlite:///dev/null/site.db"],
    ["LINK_LIFETIME", "soon"],
  ]) {
    const { code, stderr } = await deploy({
      ...NO_MAIL,
      LEPTOS_SITE_ADDR: "127.0.0.1:0",
      [setting]: value,
    }).run(["serve"]);
    expect([code === 1 || code === 2, stderr]).toEqual([
      true,
      expect.stringContaining(`${setting}: `),
    ]);
    expect(stderr).not.toContain("hunter2");
  }
});

test("a SQLite file that cannot be opened is named, with the reason", async ({ deploy }) => {
  const site = deploy({ DATABASE_URL: "sqlite://site.db" });
  // Unlike another user's file, this stops root too.
  mkdirSync(join(site.folder, "site.db"));
  expect(await site.run(["migrate"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("site.db: Is a directory"),
  });
});

test("a flag beats the environment, which beats .env", async ({ deploy }) => {
  const site = deploy();
  writeFileSync(join(site.folder, ".env"), "DATABASE_URL=sqlite://file.db\n");
  const created = async (args: string[], settings = {}) => {
    const before = readdirSync(site.folder);
    expect((await site.run(args, settings)).code).toBe(0);
    return readdirSync(site.folder).filter(
      (file) => file.endsWith(".db") && !before.includes(file),
    );
  };
  const variable = { DATABASE_URL: "sqlite://variable.db" };
  expect(await created(["migrate", "--database-url", "sqlite://flag.db"], variable)).toEqual([
    "flag.db",
  ]);
  expect(await created(["migrate"], variable)).toEqual(["variable.db"]);
  expect(await created(["migrate"])).toEqual(["file.db"]);
  expect(statSync(join(site.folder, "file.db")).mode & 0o777).toBe(0o600);
});

test("secret makes a new one each time, and backup refuses a database that is not there", async ({
  deploy,
}) => {
  const site = deploy();
  const [first, second] = [await site.run(["secret"]), await site.run(["secret"])];
  expect(first.stdout).toMatch(/^[\w-]{43}\n$/);
  expect(first.stdout).not.toBe(second.stdout);
  expect(await site.run(["backup", "copy.db"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no database"),
  });
});

test("the users commands act on a running site", async ({ deploy }) => {
  const site = await deploy(NO_MAIL).start();
  const logIn = () => site.post("log-in-with-password", { email: ADA, password: PASSWORD });
  const users = async (verb: string) => {
    const { code, stdout } = await site.run(["users", verb, " ADA@example.com"]);
    expect(code).toBe(0);
    return stdout;
  };
  for (const verb of ON_A_USER) {
    expect(await site.run(["users", verb, ADA])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("no account"),
    });
  }
  await site.post("register", { email: ADA, password: PASSWORD });
  expect(await users("show")).toMatch(/password: +yes.*log-ins: +1/s);
  await users("disable");
  expect([(await logIn()).status, await users("show")]).toEqual([
    400,
    expect.stringContaining("disabled"),
  ]);
  await users("enable");
  const cookie = cookiesOf(await logIn());
  expect((await site.get("/api/session", cookie)).status).toBe(200);
  await users("log-out");
  expect((await site.get("/api/session", cookie)).status).toBe(401);
  expect(
    (await site.post("log-in-with-link", { token: tokenIn({ text: await users("login-link") }) }))
      .status,
  ).toBe(200);
  if (has("two_step")) expect(await users("reset-two-step")).toContain("already off");
  await users("delete");
  expect(await emailsOn(site)).toEqual([]);
});

test("a Phoenix table goes through the manual's psql command and is imported", async ({
  postgres,
  deploy,
}) => {
  needs("import");
  const site = deploy(NO_MAIL);
  const shell = (script: string) =>
    execFileSync("sh", ["-c", script], {
      cwd: site.folder,
      env: { ...process.env, PHOENIX_DATABASE_URL: postgres.url },
    });
  const table =
    "CREATE TABLE users (id bigint, email text, hashed_password text, confirmed_at timestamp(0), inserted_at timestamp(0))";
  shell(
    `psql "$PHOENIX_DATABASE_URL" -c '${table}' -c '\\copy users FROM ${root}/postern/tests/data/users.csv CSV HEADER'`,
  );
  shell(/^psql .*/m.exec(readFileSync(join(root, "docs/importing.md"), "utf8"))?.[0] ?? "false");

  expect((await site.run(["users", "import", "users.csv", "--dry-run"])).stdout).toContain(
    "Would import 9 users",
  );
  expect((await site.run(["users", "import", "users.csv"])).stdout).toContain("Imported 9 users");
  await site.start();
  expect(site.log).toContain("1 account(s) have no password or passkey");
  expect(
    (await site.post("log-in-with-password", { email: "argon2id@example.com", password: PASSWORD }))
      .status,
  ).toBe(200);
  writeFileSync(join(site.folder, "bad.csv"), "email\nfine@example.com\n\u001b[2J\n");
  expect(await site.run(["users", "import", "bad.csv"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('line 3: "\\u{1b}[2J"'),
  });
});

test("Better Auth's tables go through the manual's query, and the summary counts the shut", async ({
  postgres,
  deploy,
}) => {
  needs("import");
  const site = deploy(NO_MAIL);
  postgres.sql(
    'CREATE TABLE export (email text, "emailVerified" boolean, password text)',
    `\\copy export FROM ${root}/postern/tests/data/better-auth.csv CSV HEADER`,
    'CREATE TABLE "user" AS SELECT email AS id, email, "emailVerified", email LIKE \'wide%\' AS banned FROM export',
    `CREATE TABLE account AS SELECT email AS "userId", provider AS "providerId", CASE provider WHEN 'credential' THEN password END AS password
     FROM export, unnest(ARRAY['credential', 'github']) provider`,
  );
  const query =
    /```sql\n(.*?)```/s.exec(readFileSync(join(root, "docs/importing.md"), "utf8"))?.[1] ?? "";
  writeFileSync(
    join(site.folder, "users.csv"),
    execFileSync("psql", [postgres.url, "--csv", "-c", query]),
  );
  expect((await site.run(["users", "import", "users.csv"])).stdout).toMatch(
    /^Imported 3 users.*\n {2}1 disabled.*\n {2}1 without a password\n$/,
  );
  await site.start();
  expect(
    (await site.post("log-in-with-password", { email: "plain@example.com", password: PASSWORD }))
      .status,
  ).toBe(200);
});

test("logs and metrics name routes and request ids, and hold no secret", async ({
  deploy,
  startRelay,
}) => {
  const [relay, port] = [await startRelay(), await freePort()];
  const site = await deploy({
    SMTP_URL: relay.url,
    LOGIN_MODE: "password",
    LOG_LEVEL: "debug",
    METRICS_ADDR: `127.0.0.1:${port}`,
  }).start();
  await site.post("register", { email: ADA, password: PASSWORD });
  await expect.poll(() => relay.received).toHaveLength(1);
  const token = tokenIn(relay.received[0].mail);
  const id = (await site.get(`/users/log-in/${token}`)).headers.get("x-request-id");
  await site.get(`/users/log-in/${token}/oops?${token}`);
  const cookie = cookiesOf(await site.post("log-in-with-link", { token }));
  expect((await site.get("/metrics")).status).toBe(404);

  const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  for (const series of [
    'route="/users/log-in/{token}"',
    'logins_total{method="link"} 1',
    'mail_total{outcome="sent"} 1',
    "mail_queue_length",
  ]) {
    expect(metrics).toContain(series);
  }
  await site.stop();
  const lines = site.log
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ request_id: id, route: "/users/log-in/{token}", status: 200 }),
  );
  for (const secret of [
    token,
    PASSWORD,
    ADA,
    site.settings.SECRET_KEY,
    ...(cookie.match(/[\w-]{43}/g) ?? []),
  ]) {
    expect(site.log + metrics).not.toContain(secret);
  }
});

test("without mail an invitation is printed, and roles are granted and revoked", async ({
  deploy,
}) => {
  const site = await deploy({ ...NO_MAIL, REGISTRATION: "closed" }).start();
  const users = (...words: string[]) => site.run(["users", ...words]);
  expect((await site.run(["users", "invite", ADA], { BASE_URL: "" })).stderr).toContain(
    "BASE_URL: missing",
  );
  const accept = ({ stdout }: { stdout: string }) =>
    site.post("accept-invitation", { token: stdout.trim().split("/").pop() ?? "" });
  const revoked = await users("invite", ADA);
  await users("uninvite", ADA);
  expect((await accept(revoked)).status).toBe(400);
  const cookie = cookiesOf(await accept(await users("invite", ADA)));

  const roles = async () => (await (await site.get("/api/session", cookie)).json()).user.roles;
  await users("grant", ADA, "editor");
  expect([await roles(), (await users("show", ADA)).stdout]).toEqual([
    ["editor"],
    expect.stringMatching(/roles: +editor/),
  ]);
  expect([
    (await users("revoke", ADA, "editr")).code,
    (await users("revoke", ADA, "editor")).code,
  ]).toEqual([1, 0]);
  expect(await roles()).toEqual([]);
});
