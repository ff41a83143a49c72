import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import {
  ADA,
  BOB,
  cookiesOf,
  expect,
  NO_MAIL,
  PASSWORD,
  register,
  test,
} from "../support/production";
import { freePort, makeCertificate } from "../support/relay";
import { name } from "../support/site";

test("an idle connection outlasts the time that a request's headers get", async ({ deploy }) => {
  const site = await deploy(NO_MAIL).start();
  const request = "GET /health/live HTTP/1.1\r\nHost: localhost\r\n\r\n";
  const [idle, slow] = [1, 2].map(() => connect(site.port, "127.0.0.1"));
  for (const socket of [idle, slow]) {
    socket.write(request);
    await once(socket, "data");
  }
  await sleep(1000);
  slow.write(request.slice(0, 20));
  await once(slow, "close");
  expect(idle.readableEnded).toBe(false);
  idle.write(request);
  expect(String(await once(idle, "data"))).toContain("200 OK");
  expect(await site.stop()).toBe(0);
});

test("PORT is listened on, on all interfaces", async ({ deploy }) => {
  const port = await freePort();
  await deploy({ ...NO_MAIL, LEPTOS_SITE_ADDR: "", PORT: `${port}` }).start();
  expect((await fetch(`http://127.0.0.2:${port}/health/ready`)).status).toBe(200);
  const hasIpv6 = Object.values(networkInterfaces()).some((all) =>
    all?.some(({ address }) => address === "::1"),
  );
  if (hasIpv6) expect((await fetch(`http://[::1]:${port}/health/ready`)).status).toBe(200);
});

test("each secret can come from a file, and a file that will not do stops start-up", async ({
  deploy,
  startRelay,
}) => {
  const [relay, site] = [await startRelay(), deploy({ SECRET_KEY: "" })];
  const secrets = {
    DATABASE_URL: "sqlite://from-file.db",
    SMTP_URL: relay.url,
    SECRET_KEY: "k".repeat(32),
    OLD_SECRET_KEY: "o".repeat(32),
  };
  for (const [setting, value] of Object.entries(secrets)) {
    writeFileSync(join(site.folder, setting), `\ufeff${value}\r\n`);
    site.settings[`${setting}_FILE`] = setting;
  }
  writeFileSync(join(site.folder, ".env"), "DATABASE_URL=sqlite://outranked.db\n");
  await (await site.start()).post("register", { email: ADA });
  await expect.poll(() => relay.recipients).toEqual([ADA]);
  expect(site.log).toContain("now sealed under SECRET_KEY");

  writeFileSync(join(site.folder, "empty"), "\n");
  const faults: Record<string, string>[] = [
    { DATABASE_URL_FILE: "missing" },
    { DATABASE_URL_FILE: "empty" },
    { DATABASE_URL: "sqlite://both.db" },
  ];
  for (const settings of faults)
    expect(await site.run(["migrate"], settings)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("DATABASE_URL_FILE: "),
    });
  const made = ["from-file.db", "outranked.db", "both.db", "data"].filter((file) =>
    existsSync(join(site.folder, file)),
  );
  expect(made).toEqual(["from-file.db"]);
});

test("a misspelt setting gets a warning, in the log and from a command", async ({ deploy }) => {
  const site = deploy({ ...NO_MAIL, DATABSE_URL: "postgres://me:hunter2@db/shop" });
  writeFileSync(join(site.folder, ".env"), "TRUSTED_PROXY=127.0.0.1\n");
  for (const said of [(await site.run(["migrate"])).stderr, (await site.start()).log]) {
    expect(said).toMatch(/DATABSE_URL.*Did you mean DATABASE_URL.*TRUSTED_PROXY.*TRUSTED_PROXIES/s);
    expect(said).not.toContain("hunter2");
  }
});

test("what libraries read from the environment works from .env too", async ({
  deploy,
  startRelay,
  postgres,
}) => {
  const site = deploy({ DATABASE_URL: "postgres://127.0.0.1/postgres" });
  const { key, cert, certFile } = makeCertificate(site.folder);
  const relay = await startRelay({ secure: true, key, cert });
  site.settings.SMTP_URL = `smtps://localhost:${relay.port}`;
  writeFileSync(
    join(site.folder, ".env"),
    `SSL_CERT_FILE=${certFile}\nPGUSER=postgres\nPGPORT=${postgres.port}\n`,
  );
  await (await site.start()).post("register", { email: ADA });
  await expect.poll(() => relay.recipients).toEqual([ADA]);
  expect(await site.stop()).toBe(0);
  expect(await site.run(["mail", "test", ADA], { SSL_CERT_FILE: "missing.pem" })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("SSL_CERT_FILE: "),
  });
});

test("a change of mode warns of accounts and mail that it strands", async ({ deploy }) => {
  const site = await deploy(NO_MAIL).start();
  await site.post("register", { email: ADA, password: PASSWORD });
  await site.stop();
  expect(site.log).not.toContain("account(s)");
  Object.assign(site.settings, {
    LOGIN_MODE: "link-only",
    SMTP_URL: `smtp://127.0.0.1:${await freePort()}`,
  });
  await (await site.start()).post("request-link", { email: ADA });
  expect(site.log).toContain("1 account(s) have an address that was never confirmed");
  await site.stop();
  Object.assign(site.settings, NO_MAIL);
  expect((await site.start()).log).toContain("1 mail(s) are queued");
});

test("a service's backup into the temporary folder gets a warning", async ({ deploy }) => {
  const site = deploy({ INVOCATION_ID: "1", STATE_DIRECTORY: `/var/lib/${name}` });
  await site.run(["migrate"]);
  const { code, stderr } = await site.run(["backup", "copy.db"]);
  expect([code, stderr.includes("DynamicUser")]).toEqual([0, /^(\/var)?\/tmp\//.test(site.folder)]);
});

test("a key that cannot open queued mail gets a warning, until the old one is given", async ({
  deploy,
  startRelay,
}) => {
  const [old, warning] = ["o".repeat(32), "SECRET_KEY cannot open some queued mail"];
  const site = await deploy({ ...NO_MAIL, SECRET_KEY: old, TEAMS: "on" }).start();
  const cookies = cookiesOf(await register(site, ADA));
  await site.post("teams-create", { name: "Acme" }, cookies);
  await site.stop();
  site.settings.SMTP_URL = `smtp://127.0.0.1:${await freePort()}`;
  await (await site.start()).post(
    "teams-invite",
    { team: "acme", email: BOB, role: "member" },
    cookies,
  );
  await site.stop();
  expect(site.log).not.toContain(warning);

  // Without mail, nothing is taken from the queue.
  Object.assign(site.settings, NO_MAIL, { SECRET_KEY: "n".repeat(32) });
  expect((await site.start()).log).toContain(warning);
  await site.stop();
  const relay = await startRelay();
  Object.assign(site.settings, { OLD_SECRET_KEY: old, SMTP_URL: relay.url });
  site.log = "";
  expect((await site.start()).log).not.toContain(warning);
});
