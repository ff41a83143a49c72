import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ADA, expect, test } from "../support/production";
import { freePort, makeCertificate } from "../support/relay";
import { linkIn, root } from "../support/site";
import { Visitor } from "../support/visitor";

test.use({ ignoreHTTPSErrors: true, extraHTTPHeaders: { "x-forwarded-for": "198.51.100.9" } });

test("the manual's nginx recipe serves the site over TLS", async ({ deploy, startRelay, page }) => {
  const [relay, port] = [await startRelay(), await freePort()];
  const url = `https://localhost:${port}`;
  const site = await deploy({
    SMTP_URL: relay.url,
    BASE_URL: url,
    TRUSTED_PROXIES: "127.0.0.1",
    RATE_LIMITS: "on",
  }).start();
  const { certFile, keyFile } = makeCertificate(site.folder);
  const recipe = (
    /```nginx\n(.*?)```/s.exec(readFileSync(join(root, "docs/deploying.md"), "utf8"))?.[1] ?? ""
  )
    .replace("listen 443", `listen 127.0.0.1:${port}`)
    .replace(/\S+fullchain.pem/, certFile)
    .replace(/\S+privkey.pem/, keyFile)
    .replace("127.0.0.1:3000", `127.0.0.1:${site.port}`);
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path .;`)
    .join(" ");
  writeFileSync(
    join(site.folder, "nginx.conf"),
    `daemon off; master_process off; pid pid; events {} http { ${scratch} ${recipe} }`,
  );
  const nginx = spawn("nginx", ["-p", site.folder, "-c", "nginx.conf", "-e", "stderr"], {
    stdio: "inherit",
  });
  try {
    await expect(() => page.request.get(`${url}/health/ready`)).toPass();
    site.url = url;
    const visitor = new Visitor(page, site, true);
    const guarded = `/users/settings/devices?q=${"x".repeat(3900)}`;
    await visitor.open(guarded);
    await visitor.link("Register").click();
    await visitor.submit("Create an account", { Email: ADA });
    await expect.poll(() => relay.received).toHaveLength(1);
    await visitor.open(linkIn(relay.received[0].mail));
    // As a plain form, whose redirect carries the whole URL in a header.
    await visitor.load(() =>
      visitor.form("Confirm my account").evaluate((form: HTMLFormElement) => form.submit()),
    );
    await visitor.isAt(guarded);
    await expect(visitor.main).toContainText(/127\.0\.0\.1.*This device/);
    await expect(visitor.main).not.toContainText("198.51.100.9");

    const cookies = async () =>
      (await page.context().cookies())
        .map(({ name, secure }) => [name.replace(/-.*_/, "-"), secure])
        .sort();
    expect(await cookies()).toEqual([
      ["__Host-browser", true],
      ["__Host-login", true],
    ]);
    await visitor.logOut();
    expect(await cookies()).toEqual([["__Host-browser", true]]);
    expect((await page.request.get(`${url}/dev/mailbox`)).status()).toBe(404);
    expect(visitor.problems).toEqual([]);
  } finally {
    nginx.kill();
  }
});
