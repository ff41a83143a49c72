export * from "../../postern/playwright/site";
