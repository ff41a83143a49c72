# shellcheck shell=bash disable=SC2154
# A newly generated project. scripts/test-template sources this file.

readonly most_files=40 most_lines=1500

developers_files() { git ls-files | grep -vE '^(postern|migrations)/|(^|/)(Cargo.lock|package-lock.json)$'; }

test_size() {
  local files lines
  generate latest
  files=$(developers_files | wc -l)
  lines=$(developers_files | xargs cat | wc -l)
  say "A generated project has $files files and $lines lines of the developer's own"
  if ((files > most_files || lines > most_lines)); then
    developers_files | xargs wc -l
    check "at most $most_files files and $most_lines lines; cargo-generate.toml says how to leave one out" false
  fi
  check "it has its own name" test "$(head -1 README.md) $(project_name)" = "# Corner Shop corner-shop"
  check "its scripts can be run" test -x scripts/dev -a -x scripts/update -a -x postern/scripts/package
  check "Postern's licence is with Postern" cmp postern/LICENSE "$origin/LICENSE"
  check "Postern's tests stay behind" test -z "$(git ls-files postern | grep /tests/)"
  check "its one browser spec is its own" test "$(git ls-files '*.spec.ts')" = end2end/tests/application.spec.ts
  check "its Cargo.lock is current" cargo metadata --locked --format-version 1 >/dev/null
}

test_new() {
  local started
  say "Building and testing a generated project"
  generate latest
  prepare_to_build
  cargo leptos build --cargo-locked
  cargo test --locked --no-run 2>&1 | tee "$scratch/log"
  check "the tests use Postern's crates as they were built for the site" fails grep 'Compiling.* postern-' "$scratch/log"

  started=$SECONDS
  scripts/test
  say "Its tests took $((SECONDS - started)) seconds"

  # `cargo leptos watch` builds as this does.
  LEPTOS_WATCH=true cargo leptos build --cargo-locked &>"$scratch/log"
  cargo test --locked --no-run &>>"$scratch/log"
  check "going between watching and testing compiles nothing" fails grep Compiling "$scratch/log"
  replace app/src/site/home.rs 's/Get started/Begin/'
  cargo leptos build --cargo-locked &>"$scratch/log"
  check "an edit of a page compiles it" grep -q 'Compiling.* app ' "$scratch/log"
  check "and none of Postern" fails grep 'Compiling.* postern' "$scratch/log"

  scripts/translations
  check "a new text is given to the application's translators" grep -qx 'msgid "Begin"' locales/site/de.po
  check "nothing else has changed" test "$(git diff --name-only)" = app/src/site/home.rs
}

test_git() {
  local line
  say "Making Postern a git dependency, as the manual says"
  generate latest
  line=$(grep '^sed .*URL_OF_POSTERN' "$origin/docs/updating.md")
  eval "${line/URL_OF_POSTERN/$url}"
  fetch_from_git
  cargo tree --quiet --package server --prefix none >"$scratch/log"
  check "the server has Postern from Git" grep -q "^postern v.*($url" "$scratch/log"
  check "and none of it from the folder" fails grep -F "$project/postern" "$scratch/log"
}

# Only one mixture is compiled, as each takes minutes. scripts/test-features has the features all off.
test_removals() {
  local feature
  say "Removing features"
  generate latest
  prepare_to_build
  for feature in two_step providers api_tokens welcome teams oauth metrics passkeys import admin http-mail turnstile; do
    scripts/remove-feature "$feature"
    check "it cannot be removed twice" fails scripts/remove-feature "$feature" 2>/dev/null
    check "one line changes" test "$(git diff --numstat Cargo.toml | xargs)" = "1 1 Cargo.toml"
    if [[ $feature == metrics ]]; then
      cargo fetch --quiet
      lint_rust
    fi
    commit . "Remove $feature"
  done
  check "a name that is no feature's is refused" fails scripts/remove-feature sql 2>/dev/null
}
