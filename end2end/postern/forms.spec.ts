import { ADA, expect, PASSWORD, test } from "../support/fixtures";

test("an error stands beside its field, and what was typed stays", async ({ visitor }) => {
  await visitor.open("/users/register");
  await visitor.submit("Create an account", { Email: "not-an-address" });
  const email = visitor.field("Email");
  await expect(email).toHaveAccessibleDescription(/must have the @ sign and no spaces/);
  await expect(email).toHaveAttribute("aria-invalid", "true");
  await expect(email).toHaveValue("not-an-address");
  await expect(email).toBeFocused();
  await visitor.isAt("/users/register");
});

test("only the form that was refused shows the error", async ({ visitor }) => {
  await visitor.open("/users/log-in");
  await visitor.submit("Log in with email");
  await expect(visitor.form("Log in with email")).toContainText("can't be blank");
  await expect(visitor.form("Log in")).not.toContainText("can't be blank");

  await visitor.submit("Log in", { Email: ADA, Password: PASSWORD, "Keep me logged in": true });
  await visitor.sees("Invalid email or password.");
  await expect(visitor.form("Log in").getByLabel("Email")).toHaveValue(ADA);
  await expect(visitor.field("Keep me logged in")).toBeChecked();
});

test("a short, mismatched password shows both errors", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings");
  await visitor.submit("Save password", {
    "New password": "too short",
    "Confirm new password": "other",
  });
  await expect(visitor.field("New password")).toHaveAccessibleDescription(/should be at least 12/);
  await expect(visitor.field("Confirm new password")).toHaveAccessibleDescription(/does not match/);
});

test("a toast shows once and can be dismissed", async ({ visitor }) => {
  await visitor.open("/users/settings");
  const toast = visitor.page.getByText("You must log in to access this page.");
  await expect(toast).toBeVisible();
  await visitor.button("Dismiss").click();
  await expect(toast).toBeHidden();
  await visitor.open("/users/log-in");
  await expect(visitor.page.getByRole("status")).toBeEmpty();
});

test("registration and log-in link to each other, and work by keyboard", async ({ visitor }) => {
  await visitor.open("/users/register");
  await visitor.main.getByRole("link", { name: "Log in" }).press("Enter");
  await visitor.link("Sign up").press("Enter");
  await expect(visitor.button("Create an account")).toBeVisible();
  await visitor.field("Email").focus();
  await visitor.page.keyboard.type(`${ADA}\n`);
  await visitor.isAt("/users/check-email");
});

test("password fields are masked and known to password managers", async ({ visitor }) => {
  await visitor.open("/users/log-in");
  const password = visitor.field("Password");
  await expect(password).toHaveAttribute("autocomplete", "current-password");
  await expect(password).toHaveAttribute("type", "password");
  await expect(visitor.button("Show password")).toBeVisible({ visible: visitor.hydrated });
  if (visitor.hydrated) {
    await visitor.button("Show password").click();
    await expect(password).toHaveAttribute("type", "text");
  }
  await visitor.logIn(ADA, "/users/settings");
  await expect(visitor.field("New password")).toHaveAttribute("autocomplete", "new-password");
});

test("fields are checked as they are typed, once touched @hydrated", async ({ visitor }) => {
  await visitor.logIn(ADA, "/users/settings");
  await visitor.page.route("**/api/**", (route) => route.abort());
  const [email, password, again] = ["Email", "New password", "Confirm new password"].map((label) =>
    visitor.field(label),
  );
  await email.fill("with spaces");
  await expect(email).toHaveAccessibleDescription(/must have the @ sign/);
  await expect(password).not.toHaveAttribute("aria-invalid");
  await email.fill("new@example.com");
  await expect(email).not.toHaveAttribute("aria-invalid");

  await password.fill("too short");
  await again.fill(PASSWORD);
  await expect(password).toHaveAccessibleDescription(/should be at least 12/);
  await expect(again).toHaveAccessibleDescription(/does not match/);
  await password.fill("my lantern password");
  await expect(password).toHaveAccessibleDescription(/name of this site/);
  await password.fill(PASSWORD);
  await expect(visitor.page.locator("[aria-invalid]")).toHaveCount(0);
});

test("a busy button says so and ignores a second press @hydrated", async ({ visitor }) => {
  await visitor.open("/users/register");
  const held: (() => Promise<void>)[] = [];
  await visitor.page.route("**/api/register", (route) => void held.push(() => route.continue()));
  await visitor.field("Email").fill(ADA);
  await visitor.button("Create an account").click();
  await expect(visitor.button("Creating account…")).toHaveAttribute("aria-busy", "true");
  await visitor.button("Creating account…").click({ force: true });
  await expect.poll(() => held.length).toBe(1);
  await held[0]();
  await visitor.isAt("/users/check-email");
  expect(held).toHaveLength(1);
});

test("a lost connection is explained, and the form can be sent again @hydrated", async ({
  visitor,
}) => {
  await visitor.open("/users/register");
  await visitor.page.route("**/api/register", (route) => route.abort(), { times: 1 });
  await visitor.field("Email").fill(ADA);
  await visitor.button("Create an account").click();
  await visitor.sees("The site can't be reached just now.");
  visitor.expectProblem(/ERR_FAILED/);
  await visitor.submit("Create an account");
  await visitor.isAt("/users/check-email");
});
