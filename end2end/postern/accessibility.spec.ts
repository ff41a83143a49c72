import { audit } from "../support/audit";
import { appCode, SecurityKey, withoutAutofill } from "../support/authenticators";
import { ADA, BOB, expect, linkIn, needs, test } from "../support/fixtures";

test.describe("@hydrated", () => {
  test("the public pages pass axe, light and dark, from 320 px", async ({ visitor, site }) => {
    const foreign: string[] = [];
    visitor.page.on(
      "request",
      (request) => void (request.url().startsWith(site.url) || foreign.push(request.url())),
    );
    await visitor.open("/");
    await audit(visitor, "home", "Welcome");
    await visitor.open("/users/settings");
    await audit(visitor, "log-in", "You must log in");
    await visitor.open("/users/register");
    await visitor.submit("Create an account", { Email: "nonsense" });
    await audit(visitor, "register", "must have the @ sign");
    await visitor.submit("Create an account", { Email: ADA });
    await audit(visitor, "check-email", "Check your email");
    await visitor.open(linkIn(await site.nextMail(ADA)));
    await audit(visitor, "link", "Confirm my account");
    await visitor.open("/dev/mailbox");
    await visitor.page.getByText("HTML version").click();
    await audit(visitor, "mailbox", ADA);
    await visitor.open("/nowhere");
    await audit(visitor, "not-found", "Page not found");
    visitor.expectProblem(/404/);
    expect(foreign).toEqual([]);
  });

  test("the settings pass axe", async ({ visitor, newVisitor, site }) => {
    await (await newVisitor()).logIn();
    await visitor.logIn();
    await audit(visitor, "greeting", "Good to see you");
    await visitor.open("/users/log-in");
    await audit(visitor, "reauthenticate", "re-authenticate");
    await visitor.link("Settings").click();
    await visitor.submit("Change email", { Email: BOB });
    await audit(visitor, "settings", "A link to confirm");
    await visitor.open(linkIn(await site.nextMail(BOB)));
    await audit(visitor, "confirm-email", BOB);
    await visitor.submit("Confirm new email");
    await visitor.link("Devices").click();
    await audit(visitor, "devices", "This device");
    await visitor.link("Data").click();
    await audit(visitor, "data", "Deletion has to wait");
    await visitor.open(linkIn(await site.nextMail(ADA, /was changed/)));
    await audit(visitor, "undo", "Undo this change");
  });

  test("the pages of the stronger factors pass axe", async ({ visitor, site }) => {
    needs("passkeys", "two_step");
    await withoutAutofill(visitor);
    await SecurityKey.plugInto(visitor);
    await visitor.logIn(ADA, "/users/settings/security");
    await audit(visitor, "security", "Add a passkey");
    await visitor.button("Add a passkey").click();
    await visitor.sees("Passkey added.");
    await visitor.submit("Set up authenticator app");
    await audit(visitor, "security-set-up", "Turn on");
    await visitor.submit("Turn on", {
      Code: appCode(await visitor.page.locator("code").innerText()),
    });
    await audit(visitor, "security-on", "Your recovery codes");
    await visitor.open((await site.run(["users", "login-link", ADA])).stdout.trim());
    await visitor.submit("Log in");
    await audit(visitor, "two-step", "One more step");
  });

  test("the notes about an unfinished set-up pass axe", async ({ visitor, newVisitor }) => {
    needs("two_step");
    const other = await newVisitor();
    await other.logIn(ADA, "/users/settings/security");
    await other.submit("Set up authenticator app");
    await visitor.logIn(ADA, "/users/settings/security");
    await audit(visitor, "security-abandoned", "scan again");
    const code = appCode(await other.page.locator("code").innerText());
    await other.page.request.post(`${other.site.url}/api/turn-on-authenticator`, {
      form: { code },
    });
    await visitor.open("/users/settings/security");
    await audit(visitor, "security-unseen", "never shown");
  });

  test("an error page passes axe", async ({ visitor, site }) => {
    await visitor.open("/");
    const answer = await fetch(`${site.url}/`, {
      method: "POST",
      headers: { accept: "text/html", origin: "null" },
    });
    const body = await answer.text();
    await visitor.page.route("**/refused", (route) =>
      route.fulfill({ contentType: "text/html", body }),
    );
    await visitor.page.goto(`${site.url}/refused`);
    visitor.expectProblem(/reloaded/);
    await audit(visitor, "error", "Request refused");
  });

  for (const [mode, settings] of Object.entries<Record<string, string>>({
    "link-only": { LOGIN_MODE: "link-only" },
    password: { LOGIN_MODE: "password" },
    "no-mail": { LOGIN_MODE: "password", SMTP_URL: "none" },
  })) {
    test.describe(mode, () => {
      test.use({ settings });

      test("this mode's own pages pass axe", async ({ visitor }) => {
        for (const path of [
          "register",
          "log-in",
          ...(mode === "password" ? ["forgot-password"] : []),
        ]) {
          await visitor.open(`/users/${path}`);
          await audit(visitor, `${mode}-${path}`, "Email");
        }
        await visitor.logIn(ADA, "/users/settings");
        await audit(visitor, `${mode}-settings`, "Change email");
      });
    });
  }
});
