export * from "../../postern/playwright/config";
