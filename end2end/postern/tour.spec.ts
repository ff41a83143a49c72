import {
  ADA,
  BOB,
  codeIn,
  expect,
  linkIn,
  PASSWORD,
  test,
  type Visitor,
  WAY_IN,
} from "../support/fixtures";

test("the whole tour, from registering to a new address", async ({ visitor, site }) => {
  await visitor.open("/");
  await visitor.link("Register").click();
  await visitor.submit("Create an account", { Email: ADA });
  await visitor.sees(`An email was sent to ${ADA}, please access it to confirm your account.`);
  await visitor.isAt("/users/check-email");

  await site.nextMail(ADA);
  await visitor.load(() => visitor.link("the mailbox").click());
  await visitor.load(() => visitor.page.getByRole("link", { name: "/users/log-in/" }).click());
  await expect(visitor.page.getByRole("heading")).toHaveText(`Welcome ${ADA}`);
  await visitor.submit("Confirm my account");
  await visitor.sees("Account confirmed successfully.");
  await expect(visitor.nav).toContainText(ADA);
  await expect(visitor.nav).not.toContainText("Register");

  await visitor.link("Settings").click();
  await expect(visitor.page).toHaveTitle("Settings · Lantern");
  await expect(visitor.page.getByRole("status")).toBeEmpty();
  await visitor.savePassword();
  await expect(visitor.button("Change password")).toBeVisible();
  await expect(visitor.field("New password")).toHaveValue("");

  await visitor.submit("Change email", { Email: BOB });
  await visitor.sees("A link to confirm your email change has been sent to the new address.");
  await visitor.open(linkIn(await site.nextMail(BOB)));
  await visitor.submit("Confirm new email");
  await visitor.sees("Email changed successfully.");
  await expect(visitor.nav).toContainText(BOB);

  await visitor.logOut();
  await visitor.isAt("/");
  await expect(visitor.nav).toContainText("Register");
  expect(await visitor.user()).toBeNull();
});

const ways: Record<string, (visitor: Visitor, remember: Record<string, boolean>) => Promise<void>> =
  {
    link: async (visitor, remember) => {
      await visitor.submit("Log in with email", { Email: ADA });
      await visitor.sees("If your email is in our system");
      await visitor.open(linkIn(await visitor.site.nextMail(ADA, WAY_IN)));
      await visitor.submit("Log in", remember);
    },
    code: async (visitor, remember) => {
      await visitor.submit("Log in with email", { Email: ADA });
      const code = codeIn(await visitor.site.nextMail(ADA, WAY_IN));
      await visitor.submit("Continue", { Code: code.toLowerCase().replace("-", " "), ...remember });
    },
    password: (visitor, remember) =>
      visitor.submit("Log in", { Email: ADA, Password: PASSWORD, ...remember }),
  };

for (const [way, logIn] of Object.entries(ways)) {
  test(`logging in by ${way}, with and without being remembered`, async ({ visitor }) => {
    await visitor.logIn(ADA, "/users/settings");
    await visitor.savePassword();
    for (const remember of [true, false]) {
      await visitor.logOut();
      await visitor.link("Log in").click();
      await logIn(visitor, { "Keep me logged in": remember });
      await visitor.sees("Welcome back!");
      await visitor.isAt("/");
      const cookie = (await visitor.page.context().cookies()).find(({ name }) =>
        name.endsWith("_login"),
      );
      const days =
        cookie?.expires === -1
          ? null
          : Math.round(((cookie?.expires ?? 0) - Date.now() / 1000) / 86_400);
      expect(days).toBe(remember ? 14 : null);
    }
  });
}

test("a guarded page is returned to, query and all", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings");
  await visitor.savePassword();
  await visitor.logOut();
  await visitor.open("/users/settings/data?a=b%20c&d=%2F%26");
  await visitor.sees("You must log in to access this page.");
  await ways.password(visitor, {});
  await visitor.isAt("/users/settings/data?a=b%20c&d=%2F%26");
});

test.describe("with a short window of recent authentication", () => {
  test.use({ settings: { RECENT_AUTH_WINDOW: "8s" } });

  test("settings ask for re-authentication and are returned to", async ({ visitor, site }) => {
    await visitor.logIn();
    const login = (await visitor.page.context().cookies())
      .map(({ name, value }) => `${name}=${value}`)
      .join("; ");
    await expect.poll(async () => (await site.get("/users/settings", login)).status).toBe(303);

    await visitor.link("Settings").click();
    await visitor.sees("You must re-authenticate to access this page.");
    const email = visitor.form("Log in with email").getByLabel("Email");
    await expect(email).toHaveValue(ADA);
    await expect(email).not.toBeEditable();
    await visitor.submit("Log in with email");
    await visitor.submit("Continue", { Code: codeIn(await site.nextMail(ADA, WAY_IN)) });
    await visitor.isAt("/users/settings");
    await expect(visitor.button("Change email")).toBeVisible();
  });
});

test("a used link leads to the form that sends another", async ({ visitor, site }) => {
  await site.post("register", { email: ADA });
  const link = linkIn(await site.nextMail(ADA));
  await visitor.open(link);
  await site.post("log-in-with-link", { token: link.split("/").pop() ?? "" });
  await visitor.submit("Confirm my account");
  await visitor.sees("The link is invalid or it has expired.");
  await visitor.submit("Log in with email", { Email: ADA });
  await site.nextMail(ADA);
  await visitor.submit("Send again");
  await visitor.submit("Continue", { Code: codeIn(await site.nextMail(ADA)) });
  await visitor.sees("Welcome back!");
});

test("a double click on the link's button ends logged in", async ({ visitor, site }) => {
  await site.post("register", { email: ADA });
  await visitor.open(linkIn(await site.nextMail(ADA)));
  await visitor.button("Confirm my account").dblclick({ delay: 10 });
  await visitor.sees("Account confirmed successfully.");
  expect(await visitor.user()).toBe(ADA);
});

test("Back after logging out shows nothing of the account", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings");
  await visitor.logOut();
  await visitor.page.goBack();
  await visitor.sees("You must log in to access this page.");
  await expect(visitor.page.locator("body")).not.toContainText(ADA);
});

test("the site and the mailbox's links work under 127.0.0.1 too", async ({ visitor, site }) => {
  site.url = `http://127.0.0.1:${site.port}`;
  await visitor.open("/users/register");
  await visitor.submit("Create an account", { Email: ADA });
  await site.nextMail(ADA);
  await visitor.open("/dev/mailbox");
  await visitor.page.getByText("HTML version").click();
  await visitor.load(() => visitor.page.frameLocator("iframe").getByRole("link").click());
  await visitor.submit("Confirm my account");
  await visitor.isAt("/");
  expect(await visitor.user()).toBe(ADA);
});
