import { defineConfig } from "@playwright/test";
import { browser } from "../support/browser";

// The binary as an operator meets it. These also need PostgreSQL, nginx and openssl.
export default defineConfig({
  outputDir: "../test-results",
  fullyParallel: true,
  workers: 3,
  forbidOnly: !!process.env.CI,
  retries: process.env.CI ? 1 : 0,
  timeout: 120_000,
  expect: { timeout: 40_000 },
  reporter: "list",
  use: browser,
});
