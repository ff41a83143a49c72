// A relay, or someone on the way to it, that does not keep to the protocol.
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { ADA, expect, test } from "../support/production";
import { makeCertificate, refusal } from "../support/relay";
import type { Stage } from "../support/scripted_relay";

test("replies that are slipped in before the STARTTLS handshake are not believed after it", async ({
  deploy,
  startRelay,
}) => {
  const site = deploy();
  const { key, cert, certFile } = makeCertificate(site.folder);
  const refused = refusal(550, "5.1.1 No such user");
  const relay = await startRelay({ key, cert, onRcptTo: (_to, _session, done) => done(refused) });
  const forged = "250 forged\r\n250 ok\r\n250 ok\r\n354 go on\r\n250 queued\r\n";
  const between = createServer((client) => {
    const server = connect(relay.port, "127.0.0.1");
    let isNext = false;
    for (const socket of [client, server]) socket.on("error", () => {});
    client.on("close", () => server.destroy());
    client.on("data", (bytes) => {
      isNext = bytes.includes("STARTTLS");
      server.write(bytes);
    });
    server.on("data", (bytes) => client.write(isNext ? bytes + forged : bytes));
  });
  await once(between.listen(0, "127.0.0.1"), "listening");
  const SMTP_URL = `smtp://localhost:${(between.address() as AddressInfo).port}?tls=required`;
  const outcome = await site.run(["mail", "test", ADA], { SMTP_URL, SSL_CERT_FILE: certFile });
  between.close();
  expect(outcome).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("refused the recipient"),
  });
});

test("odd replies are read, and endless ones or ones out of turn are not taken for a yes", async ({
  deploy,
  scriptRelay,
}) => {
  const cases: [Stage, string, string | undefined][] = [
    ["EHLO", "250-ready\r\n250- \r\n250-\t\u00a0\r\n250  ", undefined],
    ["dot", "250", undefined],
    ["EHLO", `250 ${"a".repeat(1_000_000)}`, "its reply is too long"],
    ["EHLO", `${"250-a\r\n".repeat(10_000)}250 a`, "its reply is too long"],
    ["RCPT", "354 go on", "answered out of turn (at RCPT TO: 354)"],
    ["DATA", "250 ok", "answered out of turn (at DATA: 250)"],
    ["dot", "354 go on", "answered out of turn (at the end of the message: 354)"],
  ];
  for (const [stage, reply, fault] of cases) {
    const relay = await scriptRelay((moment) => (moment.stage === stage ? reply : undefined));
    const { code, stderr } = await deploy({ SMTP_URL: relay.url() }).run(["mail", "test", ADA]);
    expect([code, stderr]).toEqual(fault ? [1, expect.stringContaining(fault)] : [0, ""]);
  }
});

test("a sender that no mail could be built from stops start-up", async ({ deploy }) => {
  const site = deploy({
    SMTP_URL: "smtp://127.0.0.1:1",
    MAIL_FROM: `${"a".repeat(65)}@example.com`,
  });
  expect(await site.run(["serve"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("MAIL_FROM: expected at most 64 bytes before the @"),
  });
});
