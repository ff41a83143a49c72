// The step that finishes an account.

import { audit } from "../support/audit";
import { ADA, expect, linkIn, needs, test } from "../support/fixtures";

const TERMS = "I accept the terms";

test.use({
  settings: {
    ASK_NAME: "required",
    TERMS_URL: "/?terms",
    PRIVACY_URL: "https://example.com/privacy",
    LANGUAGES: "en,ar",
  },
});
test.beforeEach(() => needs("welcome"));

test("a newcomer is asked for a name and the terms, and then goes where they were going", async ({
  visitor,
  site,
}) => {
  const { page, hydrated } = visitor;
  await visitor.open("/users/settings/devices");
  await visitor.link("Sign up").click();
  await expect(visitor.link("Privacy policy")).toHaveAttribute(
    "href",
    "https://example.com/privacy",
  );
  if (hydrated) await audit(visitor, "register-with-terms", "Terms of service");
  await visitor.submit("Create an account", { Email: ADA });
  await visitor.open(linkIn(await site.nextMail(ADA)));
  await visitor.submit("Confirm my account");
  await visitor.isAt("/users/welcome");
  expect(await visitor.user()).toBeNull();

  await visitor.submit("Continue", { Name: "Ada\u202e" });
  await expect(visitor.field("Name")).toHaveAccessibleDescription(/control or invisible/);
  await expect(visitor.field("Name")).toBeFocused();
  await expect(visitor.field(TERMS)).toHaveAccessibleDescription("Accept the terms to continue.");
  if (hydrated) await audit(visitor, "welcome", "Finish your account");
  await visitor.submit("Continue", { Name: " ", [TERMS]: true });
  await expect(visitor.field("Name")).toHaveAccessibleDescription("Name can't be blank.");
  await expect(visitor.field(TERMS)).toBeChecked();

  await visitor.field("Name").fill("Ada <b>King</b>");
  const [terms] = await Promise.all([
    page.waitForEvent("popup"),
    visitor.link("Terms of service").click(),
  ]);
  await terms.waitForLoadState();
  await terms.close();
  await visitor.button("Continue").dblclick();
  await visitor.isAt("/users/settings/devices");
  await expect(visitor.nav).toContainText("Ada <b>King</b>");

  await page.goBack();
  await expect(visitor.field(TERMS)).toHaveCount(0);
  await visitor.link("Settings").click();
  await visitor.submit("Save name", { Name: "آدا لافليس" });
  await visitor.sees("Name saved.");
  await expect(visitor.field("Name")).toHaveValue("آدا لافليس");
  await expect(visitor.nav).toContainText("آدا لافليس");
  if (hydrated) await audit(visitor, "settings-with-name", "Your name");
});

test("new terms stop an open page, leave the way out open, and let a second tab go on", async ({
  visitor,
  newVisitor,
  site,
}) => {
  await visitor.logIn();
  // The page may still be fetching its files.
  await visitor.page.waitForLoadState("networkidle");
  await site.stop();
  site.settings.TERMS_VERSION = "2";
  await site.start();
  await visitor.link("Settings").click();
  await visitor.isAt("/users/welcome");
  await visitor.sees("Finish setting up your account first.");
  await expect(visitor.field("Name")).toHaveCount(0);
  if (visitor.hydrated) await audit(visitor, "new-terms", "Our terms have changed");
  await visitor.link("Download your data, or delete your account").click();
  await expect(visitor.button("Delete my account")).toBeVisible();
  await visitor.link("Devices").click();
  await visitor.isAt("/users/welcome");

  const tab = await newVisitor(visitor.page.context());
  await tab.open("/users/welcome");
  await visitor.submit("Continue", { [TERMS]: true });
  await visitor.isAt("/users/settings/devices");
  if (!tab.hydrated) await tab.submit("Continue");
  await expect(tab.field(TERMS)).toHaveCount(0);
});

test("the destination is kept when the link opens in a second tab", async ({
  visitor,
  newVisitor,
  site,
}) => {
  await visitor.open("/users/settings/devices");
  await visitor.link("Sign up").click();
  await visitor.submit("Create an account", { Email: ADA });
  const tab = await newVisitor(visitor.page.context());
  await tab.open(linkIn(await site.nextMail(ADA)));
  await tab.submit("Confirm my account");
  if (!visitor.hydrated) await visitor.open("/users/check-email");
  await visitor.isAt("/users/welcome");
  await tab.submit("Continue", { Name: "Ada", [TERMS]: true });
  await tab.isAt("/users/settings/devices");
});
