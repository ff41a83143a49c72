# shellcheck shell=bash
# Each need_* function installs one thing if it is missing. The scripts source this file.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
PATH=$PWD/target/tools/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin:/usr/sbin

readonly wasm=wasm32-unknown-unknown
readonly cargo_leptos_version=0.3.11

at_exit=

say() { printf '\n==> %s\n' "$*" >&2; }
has() { command -v "$1" >/dev/null; }
lacks() {
  printf '\nMissing: %s\n' "$*" >&2
  return 1
}

project_name() { sed -n 's/^bin-exe-name = "\(.*\)"/\1/p' Cargo.toml; }

can_apt() { [[ $EUID == 0 && -f /etc/debian_version ]]; }

apt_install() {
  say "Installing $* from Debian (about a minute)"
  apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need_command COMMAND DEBIAN_PACKAGE...
need_command() {
  has "$1" && return
  can_apt || lacks "$1. Install it with your package manager (on Debian: ${*:2})." || return
  apt_install "${@:2}"
}

has_wasm_target() {
  compgen -G "$(rustc --print target-libdir --target $wasm)/libstd-*.rlib" >/dev/null
}

# cargo-leptos cannot be compiled with less.
has_rust_1_96() { (($(rustc --version | cut -d. -f2) >= 96)); }

# For a machine on which rustup cannot download. conda-forge packages the Rust project's own binaries, which
# compile in two thirds of the time that Debian's take.
link_conda_forge_rust() {
  local folder=${XDG_DATA_HOME:-$HOME/.local/share}/rust-1.96
  say "No Rust 1.96 with that target is here; installing one for this folder from conda-forge (seconds)"
  # Its dependencies are a C compiler and a linker, and the system's serve.
  [[ -d $folder/lib/rustlib/$wasm ]] ||
    micromamba create --quiet --yes --no-deps --prefix "$folder" --channel conda-forge \
      {rust,"rust-std-$(rustc --print host-tuple)",rust-std-$wasm}=1.96 || return
  rustup toolchain link conda-forge "$folder"
}

need_rust() {
  has rustup || has cargo || lacks "Rust. Install it from https://rustup.rs." || return
  need_command cc build-essential
  if ! has_wasm_target; then
    say "Adding Rust's WebAssembly target (under a minute)"
    rustup target add $wasm || can_apt || lacks "the $wasm target. Run: rustup target add $wasm" || return
  fi
  if can_apt && ! { has_wasm_target && has_rust_1_96; }; then
    local toolchain=conda-forge
    if ! { has micromamba && link_conda_forge_rust; }; then
      toolchain=debian
      say "No Rust 1.96 with that target is here; making one for this folder from Debian's packages (two minutes)"
      postern/scripts/debian-toolchain
    fi
    rustup override set $toolchain
    [[ -z ${RUSTUP_TOOLCHAIN:-} ]] || export RUSTUP_TOOLCHAIN=$toolchain
  fi
}

# install_tool CRATE VERSION MINUTES [CARGO_INSTALL_FLAG...]
install_tool() {
  if has cargo-binstall; then
    say "Downloading $1 $2 (seconds)"
    cargo binstall --no-confirm --force --disable-strategies compile "$1@$2" && return
  fi
  say "Compiling $1 $2 (once; about $3 minutes on two cores)"
  # Nobody will debug it, and whatever is left out need not be compiled.
  cargo install --debug --force "$1" --version "$2" "${@:4}" \
    --config=profile.dev.{debug,debug-assertions,overflow-checks}=false --config='profile.dev.panic="abort"'
}

# The command has to be the very version of the library.
need_wasm_bindgen() {
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/.*"\(.*\)"/\1/p;}' Cargo.lock)
  # It runs on every edit, so the parts that do its work are optimised.
  [[ $(wasm-bindgen --version 2>/dev/null) == "wasm-bindgen $version"* ]] ||
    install_tool wasm-bindgen-cli "$version" 5 --bin wasm-bindgen \
      --config=profile.dev.package.{walrus,wasmparser,wasm-encoder,wasm-bindgen-cli-support}.opt-level=1
}

need_cargo_leptos() {
  need_rust
  need_wasm_bindgen &
  local alongside=$!
  if ! cargo leptos --version 2>/dev/null | grep -qE ' 0\.3\.(1[1-9]|[2-9][0-9])'; then
    install_tool cargo-leptos $cargo_leptos_version 10 --locked --features no_downloads ||
      lacks "cargo-leptos. Compiling it needs Rust 1.96: try rustup update." || return
  fi
  wait $alongside
}

need_node() {
  has npm || lacks "Node.js 20 or later, with npm: https://nodejs.org."
}

need_wasm_opt() {
  has wasm-opt && return
  need_node || return
  say "Installing wasm-opt (seconds)"
  npm install --prefix target/tools --no-audit --no-fund binaryen@132
}

# need_npm_packages FOLDER
need_npm_packages() {
  need_node || return
  [[ ! $1/node_modules/.package-lock.json -nt $1/package-lock.json ]] || return 0
  say "Installing the npm packages of $1 (seconds)"
  npm ci --prefix "$1" --no-audit --no-fund
}

need_playwright() {
  need_npm_packages end2end || return
  (cd end2end && node -e 'fs.accessSync(require("@playwright/test").chromium.executablePath())' 2>/dev/null) && return
  if has chromium-headless-shell || has chromium || has chromium-browser; then return; fi
  say "Downloading Playwright's Chromium (about a minute)"
  local flags=(chromium)
  ! can_apt || flags+=(--with-deps)
  (cd end2end && npx playwright install "${flags[@]}") && return
  need_command chromium-headless-shell chromium-headless-shell fonts-liberation
}

need_firefox() { has firefox || need_command firefox-esr firefox-esr; }

need_postgres() {
  postern/scripts/postgres found && return
  can_apt || lacks "PostgreSQL's server programs (initdb and pg_ctl)." || return
  apt_install postgresql
}

need_linters() {
  { cargo clippy --version && cargo fmt --version; } &>/dev/null || rustup component add clippy rustfmt
  need_command shellcheck shellcheck
  need_python target/tools/python ruff==0.17.8
}

# need_python FOLDER PIP_ARGUMENT...
need_python() {
  need_command python3 python3 python3-venv
  [[ $(cat "$1/installed" 2>/dev/null) == "${*:2}" ]] && return
  say "Installing ${*:2} into $1 (seconds)"
  python3 -m venv "$1" || { can_apt && apt_install python3-venv && python3 -m venv "$1"; }
  "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
  echo "${*:2}" >"$1/installed"
}

lint_rust() {
  cargo fmt --all --check
  local packages=(--workspace --exclude frontend)
  # A generated project lacks Postern's tests, and so checks only its own.
  [[ -d postern/tests ]] || packages=(--package app --package server)
  cargo clippy --locked "${packages[@]}" --all-targets -- -D warnings
  cargo clippy --locked --package frontend --target $wasm --target-dir target/front -- -D warnings
}

# Debian's cargo cannot check out a git dependency, so rustup's default one does.
fetch_from_git() {
  [[ ${RUSTUP_TOOLCHAIN:-} != debian ]] || env -u RUSTUP_TOOLCHAIN cargo fetch --quiet
}

# Adds a command to those that run when the script ends.
on_exit() {
  at_exit+="$1"$'\n'
  trap 'set +e; eval "$at_exit"' EXIT
}

# Starts a throwaway PostgreSQL cluster that ends with the script, and sets postgres_url.
# start_postgres [SETTING=VALUE...]
start_postgres() {
  postgres_folder=$(mktemp -d)
  # shellcheck disable=SC2016
  on_exit 'postern/scripts/postgres stop "$postgres_folder"; rm -rf "$postgres_folder"'
  # shellcheck disable=SC2034
  postgres_url=$(postern/scripts/postgres start "$postgres_folder" "$@")
}
