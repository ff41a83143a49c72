import { defineConfig } from "@playwright/test";
import { common } from "../support/config";

// The binary as an operator meets it. These also need PostgreSQL, nginx and openssl.
export default defineConfig({
  ...common,
  outputDir: "../test-results",
  workers: 3,
  expect: { timeout: 40_000 },
});
