import { type BrowserContext, test as base, expect } from "./playwright.js";
import { type Settings, Site } from "./site";
import { Visitor } from "./visitor";

type Fixtures = {
  settings: Settings;
  /** A server of this test's own. */
  site: Site;
  visitor: Visitor;
  /** Another browser, or another tab of `context`. */
  newVisitor: (context?: BrowserContext) => Promise<Visitor>;
};

export const test = base.extend<Fixtures>({
  settings: [{}, { option: true }],
  site: async ({ settings }, use) => {
    const site = Site.onTestDatabase({ APP_NAME: "Lantern", ...settings });
    await use(await site.start());
    await site.remove();
  },
  newVisitor: async ({ browser, site, javaScriptEnabled }, use) => {
    const visitors: Visitor[] = [];
    await use(async (context) => {
      const page = await (context ?? (await browser.newContext())).newPage();
      visitors.push(new Visitor(page, site, javaScriptEnabled));
      return visitors[visitors.length - 1];
    });
    const problems = visitors.flatMap((visitor) => visitor.problems);
    for (const visitor of visitors) await visitor.page.context().close();
    expect(problems).toEqual([]);
  },
  visitor: async ({ newVisitor }, use) => use(await newVisitor()),
});

export { codeIn, linkIn, needs } from "./site";
export * from "./visitor";
export { expect };
