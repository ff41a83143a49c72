import { defineConfig } from "@playwright/test";
import { common } from "../support/config";

// The binary as an operator meets it. These also need PostgreSQL, PgBouncer, nginx and openssl.
export default defineConfig({
  ...common,
  outputDir: "../test-results",
  // Much of their time is spent waiting out a time-out.
  workers: 5,
  expect: { timeout: 40_000 },
});
