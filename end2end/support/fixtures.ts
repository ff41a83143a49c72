// `test` gives each test a server of its own, and a visitor to it. Add your own fixtures here.
export * from "../../postern/playwright/fixtures";
