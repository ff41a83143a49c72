// Playwright is installed in the application's end2end/, where Node would not look for it from here.
export * from "../../end2end/node_modules/@playwright/test/index.mjs";
