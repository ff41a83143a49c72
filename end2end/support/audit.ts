export * from "../../postern/playwright/audit";
