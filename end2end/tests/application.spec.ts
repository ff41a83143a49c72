// The application's browser tests. Each runs twice: hydrated, and with JavaScript off.
import { ADA, expect, test } from "../support/fixtures";

test("the home page invites a stranger to register", async ({ visitor }) => {
  await visitor.open("/");
  await visitor.link("Get started").click();
  await visitor.isAt("/users/register");
});

test("the home page greets whoever is logged in", async ({ visitor }) => {
  await visitor.logIn(ADA, "/");
  await expect(visitor.main).toContainText(`You are logged in as ${ADA}.`);
  await visitor.logOut();
  await expect(visitor.main).not.toContainText(ADA);
});
