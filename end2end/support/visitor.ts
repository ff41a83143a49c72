export * from "../../postern/playwright/visitor";
