import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, type Page } from "@playwright/test";
import { followMailedLink, mailTo, open, press, register, seesToast, test } from "./support";

async function setGoal(page: Page, books: string): Promise<void> {
  await page.getByLabel("Books", { exact: true }).fill(books);
  await press(page, "Save goal");
}

test("a reader registers, logs out, and logs in again by the mailed link", async ({ page }) => {
  const email = await register(page);
  await expect(page.getByRole("banner")).toContainText(email);
  // The hook's row.
  await expect(page.getByRole("listitem")).toHaveText(["Emma"]);

  await press(page, "Log out");
  await seesToast(page, "Logged out successfully.");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Hello, reader");

  await page.getByRole("link", { name: "My books" }).click();
  await expect(page).toHaveURL("/users/log-in");
  await page.getByLabel("Email").first().fill(email);
  await press(page, "Log in with email");
  await mailTo(page.request, email, /Use this link to log in/);
  await followMailedLink(page, email);
  await expect(page.getByRole("listitem")).toHaveText(["Emma"]);

  await page.getByRole("link", { name: "Bookshelf" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(`Hello, ${email}`);
});

test("the registration page is the application's own", async ({ page }) => {
  await open(page, "/users/log-in");
  await page.getByRole("link", { name: "Sign up" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Start your bookshelf");
  await page.getByLabel("Email").fill("ada@@example.com");
  await press(page, "Create an account");
  await expect(page.getByLabel("Email")).toHaveAttribute("aria-invalid", "true");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Start your bookshelf");
});

for (const sheet of ["Bootstrap", "Tailwind's preflight"]) {
  test(`toasts and forms can be seen beside ${sheet}`, async ({ page }) => {
    if (sheet !== "Bootstrap") {
      const path = `${test.info().project.testDir}/preflight.css`;
      await page.route("**/bootstrap.min.css", (route) => route.fulfill({ path }));
    }
    await register(page);
    await page.getByLabel("Title").fill("Persuasion");
    await press(page, "Add book");
    await seesToast(page, "Book added.");
    await expect(page.getByRole("listitem")).toHaveText(["Emma", "Persuasion"]);

    await open(page, "/settings/reading");
    await expect(page.getByLabel("Books", { exact: true })).toHaveCSS("border-top-width", "1px");
    // The colour comes from style/main.css.
    const save = page.getByRole("button", { name: "Save goal" });
    await expect(save).toHaveCSS("background-color", "rgb(13, 110, 253)");
  });
}

test("the settings tab saves a goal, mails it, and the download has it", async ({ page }) => {
  const email = await register(page);
  await page.getByRole("link", { name: "Settings" }).click();
  const tab = page.getByRole("link", { name: "Reading" });
  await tab.click();
  await expect(tab).toHaveAttribute("aria-current", "page");
  await setGoal(page, "30");
  await seesToast(page, "Goal saved.");
  await mailTo(page.request, email, /30 books/);

  await page.getByRole("link", { name: "Data", exact: true }).click();
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download my data" }).click();
  const data = JSON.parse(await readFile(await (await download).path(), "utf8"));
  expect(data).toMatchObject({ books: ["Emma"], goal: 30 });

  await page.getByRole("link", { name: "My books" }).click();
  await expect(page.getByText("1 of 30 books this year")).toBeVisible();
});

test("the application's own session works beside a log-in", async ({ page }) => {
  await open(page, "/");
  await press(page, "Show another");
  await expect(page.locator(".card-text")).toHaveText("Moby-Dick");
  const email = await register(page);
  await open(page, "/");
  await expect(page.locator(".card-text")).toHaveText("Moby-Dick");
  await press(page, "Show another");
  await expect(page.locator(".card-text")).toHaveText("Things Fall Apart");
  await expect(page.getByRole("banner")).toContainText(email);
});

test("Postern's style sheet changes nothing in the application's page @once", async ({ page }) => {
  await open(page, "/");
  const styles = () =>
    page.locator("body, main, main *").evaluateAll((elements) =>
      elements.map((element) => {
        const style = getComputedStyle(element);
        // Sizes follow from the header, which holds Postern's links.
        const skipped = /^--|height|block-size|origin/;
        const names = [...style].filter((name) => !skipped.test(name));
        return names.map((name) => `${name}: ${style.getPropertyValue(name)}`);
      }),
    );
  const withPostern = await styles();
  const sheet = page.locator("link[rel=stylesheet]:not([href^='/bootstrap'], [href^='/pkg'])");
  await sheet.evaluate((link) => link.remove());
  expect(await styles()).toEqual(withPostern);
});

test("Postern adds no cookie or security header to the application's answers @once", async ({
  page,
  request,
}) => {
  await register(page);
  const ordinary =
    /^(content-(type|length)|date|transfer-encoding|accept-ranges|last-modified|etag)$/;
  for (const [client, paths] of [
    [request, ["/", "/logo.svg", "/nothing-here"]],
    [page.request, ["/", "/logo.svg", "/books", "/api/books"]],
  ] as const) {
    for (const path of paths) {
      const names = Object.keys((await client.get(path)).headers());
      // A page that names its visitor must stay out of caches.
      const wanted = client !== request && ["/", "/books"].includes(path) ? ["cache-control"] : [];
      expect
        .soft(
          names.filter((name) => !ordinary.test(name)),
          path,
        )
        .toEqual(wanted);
    }
  }
  expect(await (await page.request.get("/api/books")).json()).toEqual(["Emma"]);
  expect((await request.get("/api/books")).status()).toBe(401);
});

test("another origin can post to the API, but never as the reader @once", async ({
  page,
  baseURL,
}) => {
  await register(page);
  const [url, data] = [`${baseURL}/api/suggestions`, { title: "Beloved" }];
  const suggest = () =>
    page.evaluate(
      async ([url, body]) => {
        const headers = { "content-type": "application/json" };
        return (await fetch(url, { method: "POST", headers, body })).json();
      },
      [url, JSON.stringify(data)] as const,
    );
  expect(await suggest()).toEqual({ ...data, by_a_reader: true });

  const other = createServer((_, response) => response.end()).listen(0, "127.0.0.1");
  await new Promise((resolve) => other.once("listening", resolve));
  const origin = `http://localhost:${(other.address() as AddressInfo).port}`;
  await page.goto(origin).finally(() => other.close());
  expect(await suggest()).toEqual({ ...data, by_a_reader: false });

  // Unlike that fetch, this request does carry the cookie.
  const post = async (headers: Record<string, string>) =>
    (await (await page.request.post(url, { data, headers })).json()).by_a_reader;
  expect(await post({})).toBe(true);
  expect(await post({ origin })).toBe(false);
  expect(await post({ origin, "sec-fetch-site": "cross-site" })).toBe(false);
});

test("a resource that waits for another finds its own visitor @once", async ({ browser }) => {
  const readers = [];
  for (const goal of ["41", "52"]) {
    const page = await browser.newPage();
    await register(page);
    await open(page, "/settings/reading");
    await setGoal(page, goal);
    await seesToast(page, "Goal saved.");
    readers.push({ page, goal });
  }
  const eightAtOnce = [...readers, ...readers, ...readers, ...readers];
  await Promise.all(
    eightAtOnce.map(async ({ page, goal }) => {
      for (let load = 0; load < 40; load++) {
        const html = await (await page.request.get("/books")).text();
        expect(new Set(html.match(/\d+ of \d+ books/g))).toEqual(new Set([`1 of ${goal} books`]));
      }
    }),
  );
  for (const { page } of readers) await page.close();
});
