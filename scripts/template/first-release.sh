# shellcheck shell=bash disable=SC2154
# scripts/update, on a project from the first release. scripts/test-template sources this file.

# Prints the code block that follows the line on which the project's guide names a file.
from_guide() {
  awk -v name="\`$1\`" 'index($0, name) { named = 1 } named && /^```/ { if (inside++) exit; next } inside' \
    docs/building-on-postern.md | grep ''
}

# The guide's notes page and a changed theme, and beyond the guide a public endpoint, a module of
# `accounts`, and a migration with a number that Postern has since used.
build_on_first_release() {
  local file code module route
  for file in migrations/sqlite/0100_notes.sql app/src/pages/notes.rs server/tests/site/guards.rs; do
    code=$(from_guide $file)
    echo "$code" >>$file
  done
  echo 'CREATE INDEX own_index ON users (updated_at);' >migrations/sqlite/0002_own.sql
  cp migrations/sqlite/{0002_own,0100_notes}.sql migrations/postgres/
  { read -r module && read -r route; } < <(from_guide app/src/pages/mod.rs)
  replace app/src/pages/mod.rs "s|^mod passkey.*|$module\nmod ping;\n&|; s|^ *</FlatRoutes>|            $route\n&|"
  printf 'use crate::prelude::*;\n\n#[server(endpoint = "ping")]\nasync fn ping() -> Result<i64, Refusal> {\n    Ok(accounts::shop::OPENS_AT)\n}\n' >app/src/pages/ping.rs
  replace app/src/request/guards.rs 's|^    "register",|    "ping",\n&|'
  echo 'pub const OPENS_AT: i64 = 9;' >accounts/src/shop.rs
  replace accounts/src/server.rs 's|^pub mod service;|&\npub mod shop;|'
  replace style/theme.css 's/#14655a/#7a1f5c/'
  commit . "Add notes"
}

# The release's own database, with the project's migrations as that release would have run them.
make_old_database() {
  mkdir data
  cp "$origin/postern/tests/data/releases/first/sqlite.db" data/corner-shop.db
  python3 - <<'PYTHON'
import hashlib, sqlite3
with sqlite3.connect("data/corner-shop.db") as db:
    for version, name in (2, "own"), (100, "notes"):
        sql = open(f"migrations/sqlite/{version:04}_{name}.sql").read()
        db.executescript(sql)
        checksum = hashlib.sha384(sql.encode()).digest()
        db.execute("INSERT INTO _sqlx_migrations VALUES (?, ?, CURRENT_TIMESTAMP, TRUE, ?, 0)", (version, name, checksum))
    db.execute("INSERT INTO notes SELECT id, 'Buy lemons', 0 FROM users WHERE email = 'mira@example.com'")
db.close()
PYTHON
}

# Names every public path of the first release, and logs in to the old database to read a note.
add_tests_of_the_past() {
  cp "$origin/postern/tests/data/releases/first/paths.rs" server/tests/paths.rs
  cat >end2end/tests/updated.spec.ts <<'SPEC'
import { expect, test } from "../support/fixtures";
import { root } from "../support/site";

test.use({ settings: { APP_NAME: "", DATABASE_URL: `sqlite://${root}/data/corner-shop.db` } });

test("the old database opens, under the project's name and theme", async ({ visitor }) => {
  await visitor.logIn("mira@example.com", "/notes");
  await expect(visitor.page).toHaveTitle("Notes · Corner Shop");
  await visitor.submit("Add note", { Note: "Buy limes" });
  await expect(visitor.main).toContainText("Buy lemonsBuy limes");
  await visitor.page.mouse.move(0, 0);
  await expect(visitor.button("Add note")).toHaveCSS("background-color", "rgb(122, 31, 92)");
});
SPEC
}

test_first() {
  local head
  say "Updating a project from the first release"
  generate first
  build_on_first_release
  make_old_database
  head=$(git rev-parse HEAD)
  update_by_a_copy
  check "nothing is committed" test "$(git rev-parse HEAD)" = "$head"
  check "it is on the new layout" test -f app/src/site/notes.rs -a ! -e app/src/pages -a ! -e accounts -a ! -e examples
  check "the page is unchanged" cmp app/src/site/notes.rs <(git show HEAD:app/src/pages/notes.rs)
  commit . Update

  add_tests_of_the_past
  prepare_to_build
  cargo leptos build --frontend-only --cargo-locked
  cargo test --locked --tests | tee "$scratch/log"
  check "its own test has run" grep -q 'notes_are_private_and_leave_with_their_owner ... ok' "$scratch/log"
  (cd end2end && npx playwright test updated --workers 1 --project hydrated)
}
