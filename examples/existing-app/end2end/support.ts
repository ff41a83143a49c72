import { randomUUID } from "node:crypto";
import { type APIRequestContext, test as base, expect, type Page } from "@playwright/test";

/** Every test fails if its page reports an error. */
export const test = base.extend({
  page: async ({ page }, use) => {
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    await use(page);
    expect(errors).toEqual([]);
  },
});

export const newAddress = () => `${randomUUID().slice(0, 8)}@example.com`;

/** Loads a document, and waits until it is hydrated, where it will be. */
export async function open(page: Page, path: string): Promise<void> {
  await page.goto(path);
  if (test.info().project.name === "hydrated") await page.locator("html[data-hydrated]").waitFor();
}

export async function press(page: Page, name: string): Promise<void> {
  await page.getByRole("button", { name, exact: true }).click();
}

/** The text of the newest mail to this address that matches. */
export async function mailTo(request: APIRequestContext, to: string, pattern: RegExp) {
  let found: string | undefined;
  await expect(async () => {
    const response = await request.get("/dev/mailbox/json");
    const mails: { to: string; text: string }[] = (await response.json()).data;
    found = mails
      .find((mail) => mail.to === to && pattern.test(mail.text))
      ?.text.match(pattern)?.[0];
    expect(found).toBeDefined();
  }).toPass({ timeout: 15_000 });
  return found ?? "";
}

export async function followMailedLink(page: Page, email: string): Promise<void> {
  await open(page, await mailTo(page.request, email, /http\S+\/users\/log-in\/\S+/));
  await page.getByRole("main").getByRole("button").first().click();
  await expect(page).toHaveURL("/books");
}

/** Registers through the pages, which ends on "My books". */
export async function register(page: Page, email = newAddress()): Promise<string> {
  await open(page, "/users/register");
  await page.getByLabel("Email").fill(email);
  await press(page, "Create an account");
  await expect(page).toHaveURL("/users/check-email");
  await followMailedLink(page, email);
  return email;
}

/** The toast has these words, is opaque, lies within the window, and nothing covers it. */
export async function seesToast(page: Page, words: string): Promise<void> {
  const text = page.getByRole("status").getByText(words);
  await expect(text).toBeInViewport({ ratio: 1 });
  await expect
    .poll(() =>
      text.evaluate((element) => {
        const { x, y, width, height } = element.getBoundingClientRect();
        const onTop = document.elementFromPoint(x + width / 2, y + height / 2);
        return element.checkVisibility({ opacityProperty: true }) && element.contains(onTop);
      }),
    )
    .toBe(true);
}
