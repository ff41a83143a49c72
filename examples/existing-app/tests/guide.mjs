// Checks that the guide quotes this application truly: node tests/guide.mjs PATH_OF_THE_GUIDE
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

const EXTENSIONS = { rust: "rs", sql: "sql", css: "css" };

const linesOf = (text) => text.split("\n").flatMap((line) => line.trim() || []);
const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
const within = (folder) =>
  readdirSync(new URL(`../${folder}`, import.meta.url)).map((name) => `${folder}/${name}`);

const guide = readFileSync(process.argv[2], "utf8");
const blocks = (language) =>
  [...guide.matchAll(/^```(\w*)\n(.*?)^```$/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);

/** The diff's lines for each file, with their marks. */
const diff = new Map(
  blocks("diff")[0]
    .split(/^--- /m)
    .slice(1)
    .map((part) => part.trimEnd().split("\n"))
    .map(([path, ...lines]) => [path, lines]),
);

/** Later sections give props to two components, and the guide names Postern by its git URL. */
const plain = (line) =>
  line.replace(/^<(Account\w+) .*\/>$/, "<$1 />").replace(/\b(git|path) = "[^"]*"/, "SOURCE");

test("the diff changes at most 25 lines", (context) => {
  const count = (mark) => [...diff.values()].flat().filter((line) => line[0] === mark).length;
  context.diagnostic(`${count("+")} added, ${count("-")} removed`);
  assert.ok(count("+") > 0 && count("+") + count("-") <= 25);
});

test("the diff's lines are in the example, in that order", () => {
  for (const [path, lines] of diff) {
    const [source, kept] = [
      linesOf(read(path)).map(plain),
      lines.filter((line) => /^[+ ]./.test(line)),
    ];
    let position = 0;
    for (const line of kept) {
      position = source.indexOf(plain(line.slice(1).trim()), position) + 1;
      assert.ok(position > 0, `${path} lacks: ${line}`);
    }
  }
});

test("the guide shows every line of those files that uses Postern", () => {
  const later = blocks("rust").flatMap(linesOf);
  for (const [path, lines] of diff) {
    const added = lines.filter((line) => line[0] === "+").map((line) => line.slice(1).trim());
    const shown = [...added, ...later].map(plain);
    for (const line of linesOf(read(path))) {
      if (/postern|builder|account|toasts|SocketAddr/i.test(line) && !line.startsWith("//"))
        assert.ok(shown.includes(plain(line)), `the guide lacks, from ${path}: ${line}`);
    }
  }
});

for (const [language, extension] of Object.entries(EXTENSIONS)) {
  test(`each ${language} block is quoted from the example`, () => {
    const paths = [".", "src", "tests/site", "migrations", "style"].flatMap(within);
    const sources = paths
      .filter((path) => path.endsWith(`.${extension}`))
      .map((path) => `\n${linesOf(read(path)).join("\n")}\n`);
    assert.ok(blocks(language).length > 0);
    for (const block of blocks(language)) {
      const quoted = `\n${linesOf(block).join("\n")}\n`;
      assert.ok(
        sources.some((source) => source.includes(quoted)),
        `no file has:\n${block}`,
      );
    }
  });
}

test("the guide exports the old users as their test does", () => {
  const [, command] = guide.match(/-c "(\\copy .*)"/);
  assert.ok(read("tests/site/old_users.rs").includes(command));
});
