import { behindPgBouncer, Wire } from "../support/postgres";
import { ADA, cookiesOf, emailsOn, expect, NO_MAIL, PASSWORD, test } from "../support/production";
import { name } from "../support/site";

test("a copy that is killed half-way leaves nothing, and the next keeps everyone logged in", async ({
  deploy,
  postgres,
}) => {
  const site = await deploy(NO_MAIL).start();
  const cookie = cookiesOf(await site.post("register", { email: ADA, password: PASSWORD }));
  expect(await site.run(["copy", postgres.url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Stop the site first"),
  });
  await site.stop();

  const wire = new Wire(postgres);
  wire.cutAfter = 'COPY "users_tokens"';
  try {
    const killed = await site.run(["copy", await wire.start()], {}, /users: 1 of 1 rows/);
    expect(killed.code).toBeNull();
  } finally {
    wire.stop();
  }
  expect(postgres.sql("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'")).toBe("0");

  await behindPgBouncer(postgres, "", async (url) => {
    expect(await site.run(["copy", url])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("the counts match"),
    });
  });
  const moved = await deploy({ ...NO_MAIL, DATABASE_URL: postgres.url }).start();
  expect((await moved.get("/api/session", cookie)).status).toBe(200);
  expect(await emailsOn(moved)).toEqual([ADA]);
  expect(await site.run(["copy", postgres.url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not empty"),
  });
});

test("copy names what is wrong with either end, and never a password", async ({ deploy }) => {
  const target = "postgres://ada:hunter2@127.0.0.1:1/site";
  for (const [url, settings, code, words] of [
    ["mysql://ada:hunter2@127.0.0.1/site", {}, 2, "POSTGRES_URL: expected postgres://"],
    [`${target}?ssl_mode=require`, {}, 2, "ssl_mode"],
    [target, {}, 1, "there is no database at"],
    [target, { DATABASE_URL: target }, 1, "has to be the SQLite database"],
  ] as const) {
    const { code: ended, stderr } = await deploy().run(["copy", url], settings);
    expect([ended, stderr]).toEqual([code, expect.stringContaining(words)]);
    expect(stderr).not.toContain("hunter2");
  }
});

test("copy gives the reason for a refused connection once", async ({ deploy, postgres }) => {
  const site = deploy();
  await site.run(["migrate"]);
  const url = new URL(postgres.url);
  url.pathname = "/nowhere";
  expect(await site.run(["copy", url.href])).toMatchObject({
    code: 1,
    stderr: `${name}: database: PostgreSQL at ${url.host} cannot be used (database "nowhere" does not exist)\n`,
  });
});
