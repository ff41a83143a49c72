import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import {
  ADA,
  cookiesOf,
  emailsOn,
  expect,
  NO_MAIL,
  PASSWORD,
  queueEmpties,
  registrations,
  test,
  tokenIn,
} from "../support/production";
import type { Relay } from "../support/relay";
import type { Site } from "../support/site";

async function survivesKill(site: Site, relay: Relay) {
  await site.start();
  const stream = registrations(site);
  await expect.poll(() => stream.acknowledged.length, { intervals: [10] }).toBeGreaterThan(100);
  await site.stop("SIGKILL");
  await stream.stop();
  await site.start();
  await queueEmpties(site);
  expect(await emailsOn(site)).toEqual(expect.arrayContaining(stream.acknowledged));
  expect(relay.recipients).toEqual(expect.arrayContaining(stream.acknowledged));
}

test("kill -9 loses no acknowledged account or mail on SQLite", async ({ deploy, startRelay }) => {
  const relay = await startRelay();
  await survivesKill(deploy({ SMTP_URL: relay.url }), relay);
});

test("kill -9 loses no acknowledged account or mail on PostgreSQL", async ({
  postgres,
  deploy,
  startRelay,
}) => {
  const relay = await startRelay();
  await survivesKill(deploy({ SMTP_URL: relay.url, DATABASE_URL: postgres.url }), relay);
});

test("two processes start at once on PostgreSQL and act as one site", async ({
  postgres,
  deploy,
  startRelay,
}) => {
  const relay = await startRelay();
  const sites = await Promise.all(
    [1, 2].map(() => deploy({ SMTP_URL: relay.url, DATABASE_URL: postgres.url }).start()),
  );
  const emails = Array.from({ length: 60 }, (_, index) => `user${index}@example.com`).sort();
  await Promise.all(emails.map((email, index) => sites[index % 2].post("register", { email })));
  await queueEmpties(sites[0]);
  expect(relay.recipients).toEqual(emails);

  const cookie = cookiesOf(
    await sites[0].post("log-in-with-link", { token: tokenIn(relay.received[0].mail) }),
  );
  expect((await sites[1].get("/api/session", cookie)).status).toBe(200);
  await sites[1].post("log-out", {}, cookie);
  expect((await sites[0].get("/api/session", cookie)).status).toBe(401);
});

test("a PostgreSQL restart gives a 503 page, then recovery, and logs nobody out", async ({
  postgres,
  deploy,
}) => {
  const site = await deploy({ ...NO_MAIL, DATABASE_URL: postgres.url }).start();
  const cookie = cookiesOf(await site.post("register", { email: ADA, password: PASSWORD }));
  postgres.stop();
  const down = await Promise.all(
    ["/users/settings", "/api/session", "/health/ready", "/health/live"].map((path) =>
      site.get(path, cookie),
    ),
  );
  expect(down.map(({ status }) => status)).toEqual([503, 503, 503, 200]);
  expect(await down[0].text()).toContain("Back in a moment");
  expect(down.flatMap(({ headers }) => headers.getSetCookie())).toEqual([]);
  expect((await site.post("log-in-with-password", { email: ADA, password: PASSWORD })).status).toBe(
    503,
  );

  postgres.start();
  await expect.poll(async () => (await site.get("/health/ready")).status).toBe(200);
  expect((await site.get("/users/settings", cookie)).status).toBe(200);
});

test("a backup taken under load restores", async ({ deploy, startRelay }) => {
  const relay = await startRelay();
  const site = await deploy({ SMTP_URL: relay.url }).start();
  const stream = registrations(site);
  await expect.poll(() => relay.received.length, { intervals: [10] }).toBeGreaterThan(20);
  const cookie = cookiesOf(
    await site.post("log-in-with-link", { token: tokenIn(relay.received[0].mail) }),
  );
  const before = [...stream.acknowledged];
  expect((await site.run(["backup", "copy.db"])).code).toBe(0);
  await stream.stop();
  expect(await site.run(["backup", "copy.db"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("exists"),
  });

  const restored = await deploy({
    SMTP_URL: relay.url,
    DATABASE_URL: `sqlite://${join(site.folder, "copy.db")}`,
  }).start();
  expect(await emailsOn(restored)).toEqual(expect.arrayContaining(before));
  expect((await restored.get("/api/session", cookie)).status).toBe(200);
});

/** Sends `text`, and gives all that comes back until the server hangs up. */
function begin(site: Site, text: string): { socket: Socket; heard: Promise<string> } {
  const socket = connect(site.port, "127.0.0.1");
  let heard = "";
  socket.on("data", (chunk) => {
    heard += chunk;
  });
  socket.write(text);
  return { socket, heard: once(socket, "close").then(() => heard) };
}

const post = (length: number) =>
  `POST /api/register HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: ${length}\r\n\r\n`;

test("SIGTERM finishes the request in flight", async ({ deploy }) => {
  const site = await deploy(NO_MAIL).start();
  const body = new URLSearchParams({ email: ADA, password: PASSWORD }).toString();
  const { socket, heard } = begin(site, post(body.length));
  await once(socket, "data");
  const stopped = site.stop();
  await expect.poll(() => site.log).toContain("finishing the requests in flight");
  socket.write(body);
  expect(await heard).toContain("200 OK");
  expect([await stopped, await emailsOn(site)]).toEqual([0, [ADA]]);
});

test("slow and oversized requests are cut off while pages are served", async ({ deploy }) => {
  const site = await deploy(NO_MAIL).start();
  const requests = ["", "GET / HTTP/1.1\r\nHost: loc", `${post(100)}email=`, post(1e9)].map(
    (text) => begin(site, text),
  );
  expect((await site.get("/")).status).toBe(200);
  const [silent, slowHeaders, slowBody, huge] = await Promise.all(
    requests.map(({ heard }) => heard),
  );
  expect(silent + slowHeaders).not.toContain("200");
  expect([slowBody, huge]).toEqual([
    expect.stringContaining(" 408 "),
    expect.stringContaining(" 413 "),
  ]);
});
