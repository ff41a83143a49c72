import { audit } from "../support/audit";
import { ADA, expect, linkIn, test } from "../support/fixtures";

test.use({ settings: { REGISTRATION: "invite" } });

test("a stranger is told that it takes an invitation, and the operator sends one", async ({
  visitor,
  site,
}) => {
  await visitor.open("/users/register");
  await expect(visitor.main).toContainText("Registration is by invitation only.");
  if (visitor.hydrated) await audit(visitor, "register-by-invitation", "by invitation only");
  await visitor.link("Log in").click();
  await expect(visitor.button("Log in with email")).toBeVisible();
  await expect(visitor.page.locator("a[href='/users/register']")).toHaveCount(0);

  expect((await site.run(["users", "invite", ADA])).code).toBe(0);
  expect((await site.run(["users", "invitations"])).stdout).toContain(`${ADA}\t`);
  await visitor.open(linkIn(await site.nextMail(ADA, /You are invited to Lantern/)));
  if (visitor.hydrated) await audit(visitor, "invitation", "You have been invited");
  await visitor.submit("Accept invitation", { "Keep me logged in": true });
  await visitor.sees("Account confirmed successfully.");
  await expect(visitor.nav).toContainText(ADA);
  expect(await site.run(["users", "invite", ADA])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("already has an account"),
  });
});
