import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type PlaywrightTestConfig } from "./playwright.js";

/** Where the system has a program of any of these names. */
export function onPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Playwright's own Chromium if it has been downloaded, and otherwise the system's. */
function executablePath(): string | undefined {
  if (existsSync(chromium.executablePath())) return undefined;
  return onPath("chromium-headless-shell", "chromium", "chromium-browser");
}

/** What the browser tests and the operations tests have in common. */
export const common: PlaywrightTestConfig = {
  fullyParallel: true,
  forbidOnly: !!process.env.CI,
  retries: process.env.CI ? 1 : 0,
  timeout: 120_000,
  reporter: "list",
  use: {
    launchOptions: { executablePath: executablePath() },
    locale: "en-GB",
    timezoneId: "Asia/Tokyo",
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
  },
};
