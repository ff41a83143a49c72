import { readFileSync } from "node:fs";
import { audit } from "../support/audit";
import { SecurityKey } from "../support/authenticators";
import {
  ADA,
  BOB,
  expect,
  linkIn,
  needs,
  OTHER_PASSWORD,
  test,
  type Visitor,
} from "../support/fixtures";

test("devices are listed and logged out from afar", async ({ visitor, newVisitor }) => {
  const others = [await newVisitor(), await newVisitor()];
  for (const other of others) await other.logIn();
  await visitor.logIn(ADA, "/users/settings");
  await visitor.link("Devices").click();
  await expect(visitor.page.getByRole("listitem").first()).toContainText(
    /Chrome on Linux.*127\.0\.0\.1.*This device/,
  );

  await visitor.button("Log out this device").first().click();
  await visitor.sees("That device is logged out.");
  expect([await others[0].user(), await others[1].user()]).toEqual([ADA, null]);
  await visitor.submit("Log out all other devices");
  await visitor.sees("All other devices are logged out.");
  await expect(visitor.button("Log out this device")).toHaveCount(0);
  await expect(visitor.main).toContainText("Logged out all other devices");
  await others[0].link("Settings").click();
  await others[0].sees("You must log in");
  await expect(others[0].nav).toContainText("Register");
});

test("times are in the visitor's zone when hydrated, and otherwise in UTC", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings/devices");
  const time = visitor.page.locator("time").first();
  const moment = new Date((await time.getAttribute("datetime")) ?? "");
  const timeZone = visitor.hydrated ? "Asia/Tokyo" : "UTC";
  const clock = moment.toLocaleTimeString("en-GB", { timeZone, timeStyle: "short" });
  await expect(time).toHaveText(new RegExp(`${clock}${visitor.hydrated ? "" : " UTC"}$`));
});

test("the owner undoes a thief's change of address", async ({ visitor, newVisitor, site }) => {
  const thief = await newVisitor();
  await thief.logIn(ADA, "/users/settings");
  await thief.submit("Change email", { Email: "thief@example.com" });
  await thief.open(linkIn(await site.nextMail("thief@example.com")));
  await thief.submit("Confirm new email");
  await thief.savePassword(OTHER_PASSWORD);
  await thief.link("Data").click();
  await expect(thief.main).toContainText("Deletion has to wait until");
  await thief.submit("Delete my account", { Email: "thief@example.com" });
  await thief.sees("can't be deleted until");

  await visitor.open(linkIn(await site.nextMail(ADA, /was changed/)));
  await visitor.submit("Undo this change");
  await visitor.sees("The change was undone");
  expect([await visitor.user(), await thief.user()]).toEqual([null, null]);
  await thief.open("/users/log-in");
  await thief.submit("Log in", { Email: ADA, Password: OTHER_PASSWORD });
  await thief.sees("Invalid email or password.");
  await visitor.logIn(ADA);
  await expect(visitor.nav).toContainText(ADA);
});

test("data is downloaded, and the account deleted", async ({ visitor, site }) => {
  await visitor.logIn(ADA, "/users/settings/data");
  const [download] = await Promise.all([
    visitor.page.waitForEvent("download"),
    visitor.link("Download my data").click(),
  ]);
  expect(JSON.parse(readFileSync(await download.path(), "utf8")).user.email).toBe(ADA);

  await visitor.submit("Delete my account", { Email: "other@example.com" });
  await expect(visitor.field("Email")).toHaveAccessibleDescription(/does not match/);
  await visitor.submit("Delete my account", { Email: ADA });
  await visitor.sees("Your account has been deleted.");
  await expect(visitor.nav).toContainText("Register");
  expect((await site.run(["users", "show", ADA])).code).toBe(1);
});

/** Opens `path` as Ada, and then logs in as Bob in a second tab. */
async function leaveTabBehind(visitor: Visitor, other: Visitor, path: string): Promise<void> {
  // So that the hydrated tab does not hear of the other, as when it has been put to sleep.
  await visitor.page.addInitScript(
    "BroadcastChannel.prototype.__defineSetter__('onmessage', () => {})",
  );
  await visitor.logIn(ADA, path);
  await other.open("/");
  await other.logOut();
  await other.logIn(BOB);
}

test.describe("a tab that shows one account, when another has logged in since,", () => {
  const REFUSED = `showed another account. You are now logged in as ${BOB}.`;
  test.use({ settings: { LANGUAGES: "en,de" } });

  test("saves no password", async ({ visitor, newVisitor }) => {
    await leaveTabBehind(visitor, await newVisitor(visitor.page.context()), "/users/settings");
    const fields = { "New password": OTHER_PASSWORD, "Confirm new password": OTHER_PASSWORD };
    await visitor.submit("Save password", fields);
    await visitor.sees(REFUSED);
    await expect(visitor.main).toContainText(BOB);
    if (visitor.hydrated) await audit(visitor, "other-account", BOB);
    await visitor.savePassword();
  });

  test("changes no language", async ({ visitor, newVisitor }) => {
    await leaveTabBehind(visitor, await newVisitor(visitor.page.context()), "/users/settings");
    await visitor.field("Language").selectOption({ label: "Deutsch" });
    await visitor.load(() => visitor.button("Change language").click());
    await visitor.sees(REFUSED);
    await expect(visitor.field("Language")).toHaveValue("en");
  });

  test("adds no passkey @hydrated", async ({ visitor, newVisitor }) => {
    needs("passkeys");
    await SecurityKey.plugInto(visitor);
    const other = await newVisitor(visitor.page.context());
    await leaveTabBehind(visitor, other, "/users/settings/security");
    await visitor.page.bringToFront();
    await visitor.button("Add a passkey").click();
    await visitor.sees(REFUSED);
    await expect(visitor.button("Remove")).toHaveCount(0);
    await visitor.button("Add a passkey").click();
    await visitor.sees("Passkey added.");
  });
});
