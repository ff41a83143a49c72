import { defineConfig } from "@playwright/test";
import { common } from "../postern/playwright/config";

export default defineConfig({
  ...common,
  // Postern's repository has a folder of that name, with a configuration of its own.
  testIgnore: "**/end2end/operations/**",
  workers: 2,
  expect: { timeout: 15_000 },
  projects: [
    { name: "hydrated", grepInvert: /@plain/ },
    { name: "javascript-off", grepInvert: /@hydrated/, use: { javaScriptEnabled: false } },
  ],
});
