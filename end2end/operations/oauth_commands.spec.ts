import { ADA, cookiesOf, expect, NO_MAIL, register, test } from "../support/production";
import { addClient } from "../support/programs";

const BACK = "https://wiki.example/back";

test("the commands work without OAUTH_SERVER, and a log-out names the programs that it disconnects", async ({
  deploy,
}) => {
  const site = await deploy({ ...NO_MAIL, OAUTH_SERVER: "on" }).start();
  const { id } = await addClient(site, "Wiki", "--redirect", BACK);
  const cookie = cookiesOf(await register(site, ADA));
  const asked = await site.get(`/oauth/authorize?response_type=code&client_id=${id}`, cookie);
  const body = new URLSearchParams({
    answer: "allow",
    token: asked.headers.get("location")?.split("/").pop() ?? "",
  });
  await fetch(`${site.url}/oauth/consent`, { method: "POST", headers: { cookie }, body });

  const wrongKey = { SECRET_KEY: "another secret, and as long as the first" };
  for (const [line, settings, code, words] of [
    [`users log-out ${ADA}`, {}, 0, "Connected programs revoked: 1."],
    ["oauth list", {}, 0, `${id}\tWiki\toperator\tconfidential`],
    ["oauth add Wiki --redirect http://wiki.example/", {}, 1, "a return address has https"],
    ["oauth rotate-keys", {}, 0, "now signs"],
    ["oauth rotate-keys", wrongKey, 1, "SECRET_KEY does not open"],
    ["oauth rotate-keys", { SECRET_KEY: "" }, 2, "SECRET_KEY"],
    ["oauth rotate-keys --discard", { DATABASE_URL: "sqlite://typo.db" }, 1, "no database at"],
    [`oauth remove ${id}`, {}, 0, "Removed."],
    [`oauth remove ${id}`, {}, 1, "No program has the id"],
  ] as const) {
    const {
      code: got,
      stdout,
      stderr,
    } = await site.run(line.split(" "), { OAUTH_SERVER: "", ...settings });
    expect([got, stdout + stderr], line).toEqual([code, expect.stringContaining(words)]);
  }
});
