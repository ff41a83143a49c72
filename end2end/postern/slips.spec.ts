// A double click, a mistyped address, a second tab: none costs anything.

import type { Locator } from "@playwright/test";
import { audit, look } from "../support/audit";
import { turnOnApp } from "../support/authenticators";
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
} from "../support/fixtures";

const SECURITY = "/users/settings/security";
const TOKENS = "/users/settings/tokens";
const KEEP = "Keep me logged in";

test.use({ settings: { API_TOKENS: "on", LANGUAGES: "all" } });

async function isRemembered({ page }: Visitor): Promise<boolean> {
  const cookies = await page.context().cookies();
  return cookies.some(({ name, expires }) => name.endsWith("_login") && expires > 0);
}

const boxOf = async (locator: Locator) => {
  await expect(locator).toBeVisible();
  return locator.boundingBox();
};

test("what cannot be undone asks first, and a double click is no yes", async ({ visitor }) => {
  needs("two_step");
  await visitor.logIn(ADA, SECURITY);
  await turnOnApp(visitor);
  const question = visitor.page.getByRole("alertdialog");
  for (const button of ["Make new recovery codes", "Turn off"]) {
    await visitor.button(button).dblclick();
    await expect(question).toContainText(/stop working|recovery codes are deleted/);

    if (visitor.hydrated && button === "Turn off")
      await audit(visitor, "question", "Yes, turn off");
    await (button === "Turn off"
      ? visitor.button("Cancel").click()
      : visitor.page.keyboard.press("Escape"));
    await expect(question).toHaveCount(0);
  }
  await visitor.button("Turn off").press("Enter");
  await expect(visitor.button("Cancel")).toBeFocused();
  await visitor.open("/users/settings/devices");
  await expect(visitor.main).not.toContainText(/turned off|New recovery codes/);
});

test("a button that has just come under the pointer takes no click", async ({
  visitor,
  newVisitor,
}) => {
  for (const other of [await newVisitor(), await newVisitor()]) await other.logIn();
  await visitor.logIn(ADA, "/users/settings/devices");
  const buttons = visitor.button("Log out this device");
  await buttons.first().hover();
  await visitor.page.mouse.down();
  await visitor.page.mouse.up();
  await visitor.sees("That device is logged out.");
  // As at the start of its half second, however slow this machine is.
  const takesClicks = await buttons.evaluate((button) => {
    button.style.animationName = "none";
    button.getBoundingClientRect();
    button.style.animationName = "";
    const { x, y, width, height } = button.getBoundingClientRect();
    return button.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });
  expect(takesClicks).toBe(false);
  await buttons.click();
  await expect(buttons).toHaveCount(0);
});

test("a double click makes one token, whose secret outlasts a change of language", async ({
  visitor,
}) => {
  await visitor.logIn(ADA, TOKENS);
  await visitor.field("Name").fill("CI");
  await visitor.button("Create token").dblclick();
  const token = await visitor.page.locator("code").innerText();
  await expect(visitor.button("Revoke")).toHaveCount(1);

  await visitor.field("Language").selectOption("de");
  await visitor.load(() => visitor.button("Change language").click());
  await expect(visitor.page.locator("html")).toHaveAttribute("lang", "de");
  await expect(visitor.page.locator("code")).toHaveText(token);
});

test("each secret has a button that copies it", { tag: "@hydrated" }, async ({
  visitor,
  newVisitor,
}) => {
  needs("two_step");
  const { page } = visitor;
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  const copies = async (button: string) => {
    await visitor.button(button).click();
    await visitor.sees("copied.");
    const shown = (await page.locator("code").allInnerTexts()).join("\n");
    expect([await page.evaluate(() => navigator.clipboard.readText()), shown !== ""]).toEqual([
      shown,
      true,
    ]);
  };
  await visitor.logIn(ADA, SECURITY);
  await visitor.submit("Set up authenticator app");
  await copies("Copy key");
  await visitor.link("Tokens").click();
  await visitor.submit("Create token", { Name: "CI" });

  // Another tab makes this one fetch its page again, which no longer has the secret.
  const fetched = page.waitForResponse("**/api/load-api-tokens");
  const tab = await newVisitor(page.context());
  await tab.open("/");
  await tab.page.evaluate(() => new BroadcastChannel("viewer").postMessage("news"));
  await fetched;
  await page.bringToFront();
  await copies("Copy token");
});

test("nothing moves when a toast comes or goes", async ({ visitor }) => {
  for (const width of [360, 1100]) {
    await visitor.page.setViewportSize({ width, height: 800 });
    await visitor.open("/users/log-in");
    const before = await boxOf(visitor.button("Log in with email"));
    await visitor.open("/users/settings");
    await visitor.sees("You must log in");
    expect(await boxOf(visitor.button("Log in with email"))).toEqual(before);
    await visitor.button("Dismiss").click();
    expect(await boxOf(visitor.button("Log in with email"))).toEqual(before);
  }
});

test("a mistyped address is corrected from the check-email page", async ({ visitor, site }) => {
  await visitor.open("/users/register");
  await visitor.submit("Create an account", { Email: "ada@exmaple.com" });
  await visitor.submit("Use a different address");
  await expect(visitor.form("Create an account").getByLabel("Email")).toHaveValue(
    "ada@exmaple.com",
  );
  await visitor.submit("Create an account", { Email: ADA });
  await visitor.submit("Continue", { Code: codeIn(await site.nextMail(ADA)) });
  await visitor.sees("Account confirmed successfully.");
});

test("a tick is kept for a link that opens in a new tab, and the first tab's toast goes", {
  tag: "@hydrated",
}, async ({ visitor, newVisitor, site }) => {
  await visitor.open("/users/register");
  await visitor.submit("Create an account", { Email: ADA });
  await visitor.sees("please access it to confirm your account");
  await visitor.field(KEEP).check();
  await visitor.submit("Send again");
  await expect(visitor.field(KEEP)).toBeChecked();

  const tab = await newVisitor(visitor.page.context());
  await tab.open(linkIn(await site.nextMail(ADA)));
  await expect(tab.field(KEEP)).toBeChecked();
  await tab.submit("Confirm my account");
  await visitor.isAt("/");
  await expect(visitor.page.getByRole("status")).toBeEmpty();
  expect(await isRemembered(visitor)).toBe(true);

  // The next person at the computer chooses for themselves.
  await visitor.logOut();
  await visitor.open("/users/log-in");
  await expect(visitor.field(KEEP)).not.toBeChecked();
  await expect(visitor.field("Email").first()).toHaveValue("");
});

test("a tick, and taking it back, go along with each form of the way in", async ({
  visitor,
  site,
}) => {
  await visitor.logIn();
  await visitor.logOut();
  await visitor.open("/users/log-in");
  await visitor.field(KEEP).check();
  await visitor.submit("Log in with email", { Email: BOB });
  await visitor.isAt("/users/check-email");
  for (const isTicked of [true, false]) {
    await expect(visitor.field(KEEP)).toBeChecked({ checked: isTicked });
    await visitor.field(KEEP).setChecked(!isTicked);
    await visitor.submit("Send again");
  }
  await visitor.submit("Use a different address");
  await visitor.isAt("/users/log-in");
  await visitor.submit("Log in with email", { Email: ADA });
  await visitor.submit("Continue", { Code: codeIn(await site.nextMail(ADA, /log/i)) });
  await visitor.sees("Welcome back!");
  expect(await isRemembered(visitor)).toBe(true);
});

test.describe("password first", () => {
  test.use({ settings: { LOGIN_MODE: "password" } });

  test("the address and the tick go along to a forgotten password", async ({ visitor, site }) => {
    await visitor.logIn();
    await visitor.logOut();
    await visitor.link("Log in").click();
    await visitor.field("Email").fill(ADA);
    await visitor.field(KEEP).check();
    // Without JavaScript, the server knows only what has been sent.
    if (!visitor.hydrated) await visitor.submit("Log in", { Password: "not this one" });
    await visitor.link("Forgot your password?").click();
    await expect(visitor.form("Send me a link").getByLabel("Email")).toHaveValue(ADA);
    await visitor.submit("Send me a link");
    await visitor.open(linkIn(await site.nextMail(ADA, /new Lantern password/)));
    await visitor.submit("Log in");
    await visitor.savePassword(`${PASSWORD}!`, "Change password");
    expect(await isRemembered(visitor)).toBe(true);
  });

  test("a fresh tick, and taking it back, go along with each link", async ({ visitor }) => {
    await visitor.open("/users/log-in");
    for (const [link, path, isTicked] of [
      ["Forgot your password?", "/users/forgot-password", true],
      ["Sign up", "/users/register", false],
      ["Sign up", "/users/register", true],
    ] as const) {
      await visitor.field(KEEP).setChecked(isTicked);
      await visitor.link(link).click();
      await visitor.isAt(path);
      await visitor.page.getByRole("main").getByRole("link", { name: "Log in" }).click();
      await visitor.isAt("/users/log-in");
      await expect(visitor.field(KEEP)).toBeChecked({ checked: isTicked });
    }
  });
});

test("on a phone in German the header is one row, with a menu, and the tabs are easy to hit", async ({
  visitor,
}) => {
  const { page, site } = visitor;
  await page.setViewportSize({ width: 360, height: 700 });
  const speak = (language: string) =>
    page.request.post(`${site.url}/api/change-language`, { form: { language } });
  await speak("de");
  const height = async () => (await boxOf(page.getByRole("banner")))?.height;
  await visitor.open("/");
  await expect(visitor.link("Registrieren")).toBeVisible();
  expect(await height()).toBeLessThan(64);
  await look(visitor, "header-stranger-de", ["light", 360]);

  await speak("en");
  await visitor.logIn("eine.recht.lange.adresse@unternehmen.example");
  await speak("de");
  await visitor.open("/");
  expect(await height()).toBeLessThan(64);
  await visitor.button("Menü").click();
  await look(visitor, "menu-de", ["dark", 360]);
  await visitor.link("Einstellungen").click();
  await visitor.isAt("/users/settings");
  await expect(visitor.button("Abmelden")).toBeHidden();
  const tabs = page.locator(".postern-tabs a");
  await expect(tabs).toHaveCount(5);
  for (const tab of await tabs.all()) {
    const { width = 0, height = 0 } = (await tab.boundingBox()) ?? {};
    expect(Math.min(width, height)).toBeGreaterThanOrEqual(44);
  }
  await look(visitor, "settings-de", ["light", 360]);
  await visitor.button("Menü").click();
  await visitor.submit("Abmelden");
  await expect(visitor.link("Registrieren")).toBeVisible();
});
