import { defineConfig } from "@playwright/test";
import { browser } from "./support/browser";

export default defineConfig({
  testDir: "tests",
  fullyParallel: true,
  workers: 2,
  forbidOnly: !!process.env.CI,
  retries: process.env.CI ? 1 : 0,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: "list",
  use: browser,
  projects: [
    { name: "hydrated", grepInvert: /@plain/ },
    { name: "javascript-off", grepInvert: /@hydrated/, use: { javaScriptEnabled: false } },
  ],
});
