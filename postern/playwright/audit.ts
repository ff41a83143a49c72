import AxeBuilder from "../../end2end/node_modules/@axe-core/playwright/dist/index.mjs";
import { expect, type Visitor } from "./fixtures";

const WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"];

type Look = readonly ["light" | "dark", number];

/** Checks that the page fits. With SCREENSHOTS set to a folder, also saves a picture of it there. */
export async function look(
  { page }: Visitor,
  name: string,
  [colorScheme, width]: Look,
): Promise<void> {
  await page.mouse.move(0, 0);
  await page.emulateMedia({ colorScheme });
  await page.setViewportSize({ width, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(
    width,
  );
  const folder = process.env.SCREENSHOTS;
  if (folder)
    await page.screenshot({
      path: `${folder}/${name}-${width}-${colorScheme}.png`,
      fullPage: true,
    });
}

/** Checks the page on show with axe, and at two widths, light and dark. */
export async function audit(
  visitor: Visitor,
  name: string,
  ready: string,
  title = /.+ · Lantern$/,
): Promise<void> {
  const { page } = visitor;
  await expect(page.getByRole("main")).toContainText(ready);
  expect(await page.title(), name).toMatch(title);
  expect(await page.locator(".postern-primary, .primary").count(), name).toBeLessThanOrEqual(1);
  for (const [colorScheme, width] of [
    ["light", 320],
    ["dark", 1100],
    ["dark", 320],
    ["light", 1100],
  ] as const) {
    await look(visitor, name, [colorScheme, width]);
    if ((colorScheme === "light") === (width === 320)) {
      const { violations } = await new AxeBuilder({ page })
        .setLegacyMode()
        .withTags(WCAG)
        .analyze();
      expect(
        violations.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id} at ${nodes[0].html}`),
      ).toEqual([]);
    }
  }
}
