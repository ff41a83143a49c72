import { defineConfig } from "@playwright/test";
import { common } from "./support/config";

export default defineConfig({
  ...common,
  testDir: "tests",
  workers: 2,
  expect: { timeout: 15_000 },
  projects: [
    { name: "hydrated", grepInvert: /@plain/ },
    { name: "javascript-off", grepInvert: /@hydrated/, use: { javaScriptEnabled: false } },
  ],
});
