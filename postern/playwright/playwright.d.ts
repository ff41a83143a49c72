export * from "../../end2end/node_modules/@playwright/test/index";
