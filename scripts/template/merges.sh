# shellcheck shell=bash disable=SC2154
# What scripts/update merges, and what it refuses. These compile nothing.
# scripts/test-template sources this file.

# As docs/updating.md says.
update_by_a_copy() {
  git fetch --quiet "$url" && git show FETCH_HEAD:scripts/update >"$scratch/update"
  bash "$scratch/update" "$url"
}

changed_files() { git diff HEAD --name-only | xargs; }

merges_later_fixes() {
  say "Merging later fixes into a new project, whose release has to be found"
  generate latest
  replace style/theme.css 's/#14655a/#7a1f5c/'
  replace postern/ui/src/account/log_in.rs '1s|^|// Ours.\n|'
  commit . "Make it ours"
  replace "$template/postern/ui/src/account/log_in.rs" 's/New here\?/New to us?/'
  replace "$template/style/theme.css" 's/wide: 42rem/wide: 44rem/'
  replace "$template/Cargo.toml" 's/^strip = true/strip = "symbols"/'
  replace "$template/docs/updating.md" 's/^# .*/# Updates/'
  replace "$template/postern/tests/site/main.rs" '1s|^|// More.\n|'
  commit "$template" "Fix five things"

  touch unsaved
  check "a dirty tree is refused" fails scripts/update "$url"
  check "and is left as it was" test "$(git status --porcelain)" = "?? unsaved"
  rm unsaved
  scripts/update "$url"
  check "only the fixes have come" test "$(changed_files)" = ".postern-release Cargo.toml postern/ui/src/account/log_in.rs style/theme.css"
  check "the theme has both sides' changes" test "$(grep -cE '#7a1f5c|44rem' style/theme.css)" = 2
  check "and so has Postern's page" test "$(grep -cE '// Ours|New to us' postern/ui/src/account/log_in.rs)" = 2
  commit . Update
  check "there is nothing more" test "$(scripts/update "$url")" = "Already up to date."

  replace "$template/style/theme.css" 's/#14655a/#14655b/'
  commit "$template" "Change the accent"
  check "a line that both sides changed is reported" fails scripts/update "$url"
  check "and has conflict markers" grep -q '^<<<<<<< ' style/theme.css
}

merges_into_postern_folder() {
  say "Updating a project from the second release that has changed Postern's files"
  generate second
  scripts/remove-feature api_tokens
  replace accounts/src/hashing/scheme.rs 's/(const PASSES: u32 = ).*/\19;/'
  replace locales/de.po 's/^msgstr "Anmelden"/msgstr "Herein"/'
  replace app/Cargo.toml 's/^serde.workspace.*/&\nrand.workspace = true/'
  replace server/tests/site/main.rs 's/^mod roles;/&\nmod shop;/'
  echo '// Ours.' | tee accounts/src/shop.rs >server/tests/site/shop.rs
  echo 'use url::Url;' >>server/src/site.rs
  cp locales/fr.po locales/it.po
  commit . "Make it ours"

  update_by_a_copy
  check "an edit follows its file" grep -q 'PASSES: u32 = 9;' postern/accounts/src/hashing/scheme.rs
  check "a translation does too" grep -q Herein postern/languages/locales/de.po
  check "an added file follows its folder" test -f postern/accounts/src/shop.rs -a ! -e accounts
  check "an added language stays" test -f locales/it.po
  check "an added dependency stays" grep -q '^rand' app/Cargo.toml
  check "and so does one that its code names" grep -qx 'url.workspace = true' server/Cargo.toml
  check "an added test stays" grep -qx 'mod shop;' server/tests/site/main.rs
  check "a removed feature stays off" fails grep '^postern = .*api-tokens' Cargo.toml
  check "and the others on" grep -q '^postern = .*passkeys' Cargo.toml
  commit . Update
  replace "$template/docs/updating.md" 's/^# .*/# Updating/'
  commit "$template" "Change the manual"
  scripts/update "$url"
  check "its manual is kept current" test "$(changed_files)" = ".postern-release docs/updating.md"
}

refuses_a_taken_place() {
  say "Updating a project from the first release that has a file in the way"
  generate first
  echo '// Ours.' >app/src/components/text_area.rs
  commit . "Add a text area"
  check "a file whose place Postern has taken is named" grep -q text_area.rs <(update_by_a_copy 2>&1 >/dev/null)
  check "and nothing is merged" test -z "$(git status --porcelain)"
}

test_merges() {
  merges_into_postern_folder
  refuses_a_taken_place
  merges_later_fixes
}
