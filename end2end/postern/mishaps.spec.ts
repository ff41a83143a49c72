import { readFileSync } from "node:fs";
import { appCode, turnOnApp } from "../support/authenticators";
import {
  ADA,
  BOB,
  codeIn,
  expect,
  linkIn,
  needs,
  PASSWORD,
  test,
  type Visitor,
  WAY_IN,
} from "../support/fixtures";

const SECURITY = "/users/settings/security";

/** What a browser's translation does: each text node gives way to elements of its own. */
const translate = ({ page }: Visitor) =>
  page.evaluate(() => {
    const [walker, nodes] = [
      document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT),
      [] as Text[],
    ];
    while (walker.nextNode()) nodes.push(walker.currentNode as Text);
    for (const node of nodes.filter(({ parentElement }) => parentElement?.tagName !== "SCRIPT")) {
      const font = document.createElement("font");
      font.append(node.data);
      node.replaceWith(font);
    }
  });

test("recovery codes can be downloaded and, with JavaScript, copied", async ({ visitor }) => {
  needs("two_step");
  const { page } = visitor;
  await visitor.logIn(ADA, SECURITY);
  await turnOnApp(visitor);
  const codes = await page.locator(".postern-codes code").allInnerTexts();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    visitor.link("Download codes").click(),
  ]);
  expect(download.suggestedFilename()).toBe("Lantern recovery codes.txt");
  expect([
    codes.length,
    readFileSync(await download.path(), "utf8")
      .trim()
      .split("\r\n"),
  ]).toEqual([10, codes]);
  await expect(visitor.button("Copy codes")).toBeVisible({ visible: visitor.hydrated });
  if (!visitor.hydrated) return;
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await visitor.button("Copy codes").click();
  await visitor.sees("Recovery codes copied.");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(codes.join("\n"));
});

test("leaving the log-in page ends the return to a guarded one", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings");
  await visitor.savePassword();
  for (const [byWayOf, heading, lands] of [
    ["Lantern", "Welcome to Lantern", "/"],
    ["Register", "Register for an account", SECURITY],
  ]) {
    await visitor.logOut();
    await visitor.open(SECURITY);
    await visitor.link(byWayOf).click();
    await expect(visitor.page.getByRole("heading")).toHaveText(heading);
    await visitor.link("Log in").click();
    await visitor.submit("Log in", { Email: ADA, Password: PASSWORD });
    await visitor.sees("Welcome back!");
    await visitor.isAt(lands);
  }
});

test("a link that ends in a full stop works", async ({ visitor, site }) => {
  await site.post("register", { email: ADA });
  await visitor.open(`${linkIn(await site.nextMail(ADA))}.`);
  await visitor.submit("Confirm my account");
  await visitor.sees("Account confirmed successfully.");
});

test("a double click on logging out the other devices leaves this one in", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings/devices");
  await visitor.button("Log out all other devices").dblclick({ delay: 10 });
  await visitor.sees("All other devices are logged out.");
  expect(await visitor.user()).toBe(ADA);
});

test.describe("@hydrated", () => {
  test("after a lost answer to Turn on, a second press brings the codes", async ({ visitor }) => {
    needs("two_step");
    await visitor.logIn(ADA, SECURITY);
    await visitor.submit("Set up authenticator app");
    await visitor
      .field("Code")
      .fill(appCode(await visitor.page.locator("code.postern-secret").innerText()));
    await visitor.page.route(
      "**/api/turn-on-authenticator",
      (route) => route.fetch().then(() => route.abort()),
      { times: 1 },
    );
    await visitor.button("Turn on").click();
    await visitor.sees("can't be reached");
    visitor.expectProblem(/ERR_FAILED/);
    await visitor.submit("Turn on");
    await visitor.sees("Authenticator app turned on.");
    await expect(visitor.page.locator(".postern-codes code")).toHaveCount(10);
  });

  test("a second press that is refused shows that the first was carried out", async ({
    visitor,
    newVisitor,
  }) => {
    await (await newVisitor()).logIn();
    await visitor.logIn(ADA, "/users/settings/devices");
    await visitor.page.route(
      "**/api/log-out-device",
      (route) => route.fetch().then(() => route.abort()),
      { times: 1 },
    );
    await visitor.button("Log out this device").click();
    await visitor.sees("can't be reached");
    visitor.expectProblem(/ERR_FAILED/);
    await visitor.submit("Log out this device");
    await visitor.sees("not logged in to your account");
    await expect(visitor.button("Log out this device")).toHaveCount(0);
  });

  test("a request that is never answered ends in a message and another try", async ({
    visitor,
  }) => {
    await visitor.page.clock.install();
    await visitor.open("/users/register");
    await visitor.page.route("**/api/register", () => {}, { times: 1 });
    await visitor.field("Email").fill(ADA);
    await visitor.button("Create an account").click();
    await visitor.page.clock.fastForward(15_000);
    await expect(visitor.button("Creating account…")).toBeVisible();
    await visitor.page.clock.fastForward(15_000);
    await visitor.sees("Please try again");
    await visitor.submit("Create an account");
    await visitor.isAt("/users/check-email");
  });

  for (const [change, request] of Object.entries({
    "has gone": (url: string) => ({ url: `${url}-as-it-was` }),
    "takes other fields": () => ({ postData: "address=x" }),
  })) {
    test(`a tab whose endpoint ${change} loads the new version and keeps what was typed`, async ({
      visitor,
    }) => {
      const { page } = visitor;
      await visitor.open("/users/log-in");
      await page.route("**/api/log-in-with-password", (route) =>
        route.continue(request(route.request().url())),
      );
      await visitor.load(() =>
        visitor.submit("Log in", { Email: ADA, Password: PASSWORD, "Keep me logged in": true }),
      );
      await visitor.sees("This site has been updated.");
      await expect(visitor.form("Log in").getByLabel("Email")).toHaveValue(ADA);
      await expect(visitor.field("Keep me logged in")).toBeChecked();
      await expect(visitor.field("Password")).toHaveValue("");
      expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toMatch(/@|kettle/);

      // If loading again was not the cure, it is not tried a second time.
      await visitor.submit("Log in", { Password: PASSWORD });
      await expect(page.getByRole("status")).toContainText(/went wrong|incomplete/);
      if (change === "has gone") visitor.expectProblem(/405/);
    });
  }

  test("a tab from before a deploy takes the new version at its next page, with its toast and its codes", async ({
    visitor,
  }) => {
    needs("two_step");
    await visitor.logIn(ADA, SECURITY);
    await visitor.submit("Set up authenticator app");
    const Code = appCode(await visitor.page.locator("code.postern-secret").innerText());
    await visitor.page.evaluate(() => {
      const sheet = document.querySelector("link[rel=stylesheet]");
      sheet?.setAttribute("href", `${sheet.getAttribute("href")}?older`);
    });
    await visitor.load(() => visitor.submit("Turn on", { Code }));
    await visitor.sees("Authenticator app turned on.");
    await expect(visitor.page.locator(".postern-codes code")).toHaveCount(10);
    visitor.expectProblem(/409/);
  });

  test("a translated page still changes", async ({ visitor, site }) => {
    await visitor.logIn(ADA, "/users/settings");
    const email = visitor.field("Email");
    for (const [typed, error] of [
      ["no sign", /^Email must have the @ sign[^@]*$/],
      ["a@b@c", /^Email must be one address/],
      [BOB, /^$/],
    ] as const) {
      await translate(visitor);
      await email.fill(typed);
      await expect(email).toHaveAccessibleDescription(error);
    }
    await translate(visitor);
    await visitor.button("Show password").first().click();
    await expect(visitor.button("Hide password")).toBeVisible();
    const held: (() => Promise<void>)[] = [];
    await visitor.page.route(
      "**/api/change-email",
      (route) => void held.push(() => route.continue()),
    );
    await visitor.button("Change email").click();
    await expect(visitor.button("Changing…")).toBeVisible();
    await translate(visitor);
    await expect.poll(() => held).toHaveLength(1);
    await held[0]();
    await expect(visitor.button("Change email")).toBeVisible();

    await visitor.open(linkIn(await site.nextMail(BOB)));
    await translate(visitor);
    await visitor.submit("Confirm new email");
    await expect(visitor.nav).toContainText(BOB);
    await translate(visitor);
    await visitor.logOut();
    await expect(visitor.nav).toHaveText("RegisterLog in");
  });

  test.describe("with a short window of recent authentication", () => {
    test.use({ settings: { RECENT_AUTH_WINDOW: "8s" } });

    test("what was typed is still there after re-authenticating", async ({ visitor, site }) => {
      await visitor.logIn(ADA, "/users/settings");
      await visitor.field("Email").fill(BOB);
      const settings = () => visitor.page.request.post(`${site.url}/api/load-settings`);
      await expect.poll(async () => (await settings()).status()).toBe(401);
      await visitor.submit("Change email");
      await visitor.submit("Log in with email");
      await visitor.submit("Continue", { Code: codeIn(await site.nextMail(ADA, WAY_IN)) });
      await visitor.isAt("/users/settings");
      await expect(visitor.field("Email")).toHaveValue(BOB);
    });
  });
});
