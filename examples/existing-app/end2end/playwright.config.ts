import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, defineConfig } from "@playwright/test";

/** Playwright's own Chromium if it has been downloaded, and otherwise the system's. */
const executablePath = [
  chromium.executablePath(),
  ...["chromium-headless-shell", "chromium", "chromium-browser"].flatMap((name) =>
    (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)),
  ),
].find(existsSync);

export default defineConfig({
  fullyParallel: true,
  forbidOnly: true,
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: "list",
  use: {
    baseURL: process.env.SITE_URL ?? "http://localhost:3000",
    launchOptions: { executablePath },
    actionTimeout: 20_000,
  },
  projects: [
    { name: "hydrated" },
    { name: "javascript-off", grepInvert: /@once/, use: { javaScriptEnabled: false } },
  ],
});
