# shellcheck shell=bash disable=SC2154
# scripts/update, on a project from the second release with the books example in it.
# scripts/test-template sources this file.

# The files that the guide says are the application's. It may replace no others.
is_yours() { [[ $1 =~ ^(app/src/site/.*|app/src/paths.rs|server/src/site(.rs|/.*)|server/tests/site/application(.rs|/.*)|end2end/tests/.*|style/site.css)$ ]]; }

# Spaces aside, each block of code in the guide has to be found in the example or the starter.
guide_quotes_example() {
  local code block
  code=$(find "$origin"/{examples/books,server/src} -type f -exec cat {} + | tr -d ' \n')
  while read -r block; do
    check "the example has the guide's ${block:0:70}" test "${code/"$block"/}" != "$code"
  done < <(awk '/^```/ { if (is_code) print ""; is_code = /rust|sql/; next } is_code { gsub(/ /, ""); printf "%s", $0 }' \
    "$origin/docs/building-on-postern.md")
}

# The release's own database, in which ada@example.com has an account.
add_test_of_the_old_database() {
  mkdir data
  cp "$origin/postern/tests/data/releases/second/sqlite.db" data/corner-shop.db
  cat >end2end/tests/updated.spec.ts <<'SPEC'
import { expect, test } from "../support/fixtures";
import { root } from "../support/site";

test.use({ settings: { DATABASE_URL: `sqlite://${root}/data/corner-shop.db` } });

test("the old database opens, with its accounts", async ({ site, visitor }) => {
  expect((await site.run(["users", "list"])).stdout).toContain("ada@example.com");
  await visitor.logIn("new@example.com", "/books");
  await expect(visitor.main).toContainText("Emma");
});
SPEC
}

test_books() {
  # The tests build the server.
  cargo leptos build --frontend-only --cargo-locked
  cargo test --locked --tests
  [[ -z ${EXAMPLE_POSTGRES_URL:-} ]] || TEST_POSTGRES_URL=$EXAMPLE_POSTGRES_URL cargo test --locked --tests
  (cd end2end && npx playwright test)
}

test_second() {
  local file by_its_own
  say "Updating a project from the second release, with the books example in it"
  generate second
  git -C "$template" archive second:example | tar -xmf -
  commit . "Add the example"
  scripts/update "$url"
  by_its_own=$(git write-tree)
  git reset --quiet --hard
  update_by_a_copy
  check "its own script and the latest come to the same" git diff --cached --stat --exit-code "$by_its_own"
  for file in $(git -C "$template" ls-tree -r --name-only second:example); do
    check "$file is unchanged" git diff --quiet HEAD -- "$file"
  done
  commit . Update

  prepare_to_build
  lint_rust
  npm exec --prefix end2end -- tsc --noEmit --project end2end
  # Today's example has all that this one has, and is the one that meets PostgreSQL and the browser tests.
  cargo leptos build --frontend-only --cargo-locked
  cargo test --locked --tests
  add_test_of_the_old_database
  (cd end2end && npx playwright test updated --project hydrated)
  rm end2end/tests/updated.spec.ts

  say "Checking today's books example"
  guide_quotes_example
  cp -R "$origin/examples/books/." .
  for file in $(git diff --name-only); do check "$file is the application's" is_yours "$file"; done
  test_books
  scripts/translations
  check "its translations are the application's" test -z "$(git status --porcelain postern)"

  say "Checking its twenty routes without the flag in .cargo/config.toml, as cargo install builds"
  RUSTFLAGS='' cargo check --locked --package frontend --target "$wasm" --target-dir target/front
}
