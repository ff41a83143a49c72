import { ADA, expect, linkIn, test } from "../support/fixtures";

test.describe("@hydrated", () => {
  test("what is typed before the WASM arrives is kept", async ({ page, site }) => {
    let release = () => {};
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    await page.route("**/*.wasm", (route) => released.then(() => route.continue()));
    await page.goto(`${site.url}/users/log-in`, { waitUntil: "commit" });
    await page.getByLabel("Email").last().fill(ADA);
    await page.getByLabel("Keep me logged in").check();
    release();
    await page.locator("html[data-hydrated]").waitFor();
    await expect(page.getByLabel("Email").last()).toHaveValue(ADA);
    await expect(page.getByLabel("Keep me logged in")).toBeChecked();
  });

  test("a form sent before the WASM arrives works, and its errors hydrate", async ({
    page,
    site,
  }) => {
    await page.route("**/*.wasm", () => {}, { times: 1 });
    await page.goto(`${site.url}/users/register`, { waitUntil: "domcontentloaded" });
    await page.getByLabel("Email").fill("nonsense");
    await page.getByRole("button", { name: "Create an account" }).click();
    await page.locator("html[data-hydrated]").waitFor();
    await expect(page.getByLabel("Email")).toHaveValue("nonsense");
    await expect(page.getByText("must have the @ sign")).toBeVisible();
    await page.getByLabel("Email").fill(ADA);
    await expect(page.getByText("must have the @ sign")).toBeHidden();
  });

  test("if an extension breaks hydration, links and forms still work", async ({ page, site }) => {
    await page.addInitScript(() =>
      document.addEventListener("readystatechange", () => {
        if (document.readyState === "interactive")
          document.querySelector(".postern-field")?.prepend("extension");
      }),
    );
    const broken = async (action: Promise<unknown>) =>
      Promise.all([page.waitForEvent("pageerror"), action]);
    await broken(page.goto(`${site.url}/users/log-in`));
    await broken(page.getByRole("link", { name: "Register" }).click());
    await page.getByLabel("Email").fill(ADA);
    await page.getByRole("button", { name: "Create an account" }).click();
    await expect(page).toHaveURL(/check-email/);
  });

  test("other tabs follow a log-in and a log-out", async ({ visitor, newVisitor, site }) => {
    await visitor.open("/users/register");
    await visitor.submit("Create an account", { Email: ADA });
    const tab = await newVisitor(visitor.page.context());
    await tab.open(linkIn(await site.nextMail(ADA)));
    await tab.submit("Confirm my account");
    await tab.sees("Account confirmed successfully.");
    await expect(visitor.nav).toContainText(ADA);
    await visitor.isAt("/");

    await visitor.link("Settings").click();
    await expect(visitor.button("Change email")).toBeVisible();
    await tab.logOut();
    await visitor.isAt("/users/log-in");
    await expect(visitor.page.locator("body")).not.toContainText(ADA);
  });

  test("a second tab on the same link follows without an error", async ({
    visitor,
    newVisitor,
    site,
  }) => {
    await site.post("register", { email: ADA });
    const link = linkIn(await site.nextMail(ADA));
    await visitor.open(link);
    const tab = await newVisitor(visitor.page.context());
    await tab.open(link);
    await tab.submit("Confirm my account");
    await visitor.isAt("/");
    await expect(visitor.page.getByRole("status")).toBeEmpty();
  });

  test("a late answer neither moves the visitor nor switches the navigation back", async ({
    visitor,
  }) => {
    await visitor.logIn(ADA, "/users/settings");
    const late: (() => Promise<void>)[] = [];
    await visitor.page.route(/change-email|load-devices/, async (route) => {
      const response = await route.fetch();
      late.push(() => route.fulfill({ response }));
    });
    await visitor.field("Email").fill("new@example.com");
    await visitor.button("Change email").click();
    await expect.poll(() => late.length).toBe(1);
    await visitor.link("Devices").click();
    await expect.poll(() => late.length).toBe(2);
    await visitor.logOut();
    await visitor.link("Register").click();
    await visitor.field("Email").fill("typed@example.com");

    await late[1]();
    await late[0]();
    await visitor.sees("A link to confirm your email change");
    await visitor.isAt("/users/register");
    await expect(visitor.field("Email")).toHaveValue("typed@example.com");
    await expect(visitor.nav).not.toContainText(ADA);
  });

  test("the mailbox updates by itself and can be emptied", async ({ visitor, site }) => {
    await visitor.open("/dev/mailbox");
    await site.post("register", { email: ADA });
    await expect(visitor.main).toContainText(`To ${ADA}`);
    await visitor.submit("Empty mailbox");
    await expect(visitor.main).toContainText("No mail yet");
  });
});

test("a form left open in another tab still works @plain", async ({ visitor, newVisitor }) => {
  await visitor.logIn(ADA, "/users/settings");
  const tab = await newVisitor(visitor.page.context());
  await tab.open("/users/settings");
  await tab.savePassword();
  await visitor.submit("Change email", { Email: "new@example.com" });
  await visitor.sees("A link to confirm your email change");
  await tab.logOut();
  await visitor.submit("Change email");
  await visitor.sees("You must log in to access this page.");
});
