// A page written from Leptos's book, which knows nothing of the account system.
import { expect, test } from "../support/fixtures";

test("a resource is rendered, and an ActionForm adds to it", async ({ visitor }) => {
  await visitor.open("/stock");
  await visitor.submit("Add", { Name: "quince" });
  await expect(visitor.page.getByRole("listitem")).toHaveText(["quince"]);
  await visitor.open("/stock");
  await expect(visitor.page.getByRole("listitem")).toHaveText(["quince"]);
});

test("its error reaches the form", async ({ visitor }) => {
  await visitor.open("/stock");
  await visitor.submit("Add", { Name: "turnip" });
  await expect(visitor.page.locator("#refused")).toContainText("A turnip is no fruit");
  if (visitor.hydrated) visitor.expectProblem(/500/);
});

test("its redirect is followed", async ({ visitor }) => {
  await visitor.open("/stock");
  await visitor.submit("Leave");
  await visitor.isAt("/stock-report");
  await expect(visitor.main).toContainText(visitor.hydrated ? "Report ready" : "Working");
});

test("a style attribute applies, and a title stays text", async ({ visitor }) => {
  const title = '</title><script>alert(1)</script><meta name="color-scheme" &amp;';
  await visitor.open(`/stock?title=${encodeURIComponent(title)}`);
  await expect(visitor.page).toHaveTitle(title);
  await expect(visitor.page.locator("#bar")).toHaveCSS("width", "37px");
});

test.describe("@hydrated", () => {
  test("a GET, an error type, an upload, a socket and a stream work", async ({ visitor }) => {
    const output = visitor.page.locator("output");
    await visitor.open("/stock");
    const buffer = Buffer.alloc(1024 * 1024);
    await visitor.field("Photo").setInputFiles({ name: "a.png", mimeType: "image/png", buffer });
    for (const [button, said] of [
      ["Count", "Ok(4)"],
      ["Buy", "Err(SoldOut)"],
      ["Upload", "Ok(1048576)"],
      ["Echo", 'Some(Ok("PEAR"))'],
    ]) {
      await visitor.button(button).click();
      await expect(output).toHaveText(said);
    }
    visitor.expectProblem(/500/);
    await visitor.button("Ticks").click();
    await expect(output).toHaveText(/tick \d"/);
    // The stream lasts longer than an answer may take to begin.
    await expect(output).toContainText("tick 60", { timeout: 60_000 });
  });

  test("a streamed route sends its heading before its report", async ({ site }) => {
    const response = await site.get("/stock-report");
    const first = new TextDecoder().decode((await response.body?.getReader().read())?.value);
    expect(first).toContain("<h1>Report");
    expect(first).not.toContain("Report ready");
  });
});
