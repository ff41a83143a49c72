name: Test

on:
  push:
    branches: [main]
  pull_request:
  # An advisory can come at any time.
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: true

env:
  # Each new Rust brings new lints, which must not fail a commit that has not changed.
  RUSTUP_TOOLCHAIN: 1.96.0
  # Nothing is built twice here, or debugged.
  CARGO_INCREMENTAL: 0
  CARGO_PROFILE_DEV_DEBUG: false

jobs:
  audit:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
        with:
          cache-targets: false
      - run: cargo install --locked cargo-audit@0.22.1
      # It checks Cargo.lock against RustSec's advisories, but for those in .cargo/audit.toml.
      - run: cargo audit

  test:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-24.04
    timeout-minutes: 150
    steps:
      - uses: actions/checkout@v5
        with:
          # The test of scripts/update starts from the first release.
          fetch-depth: 0
          persist-credentials: false
      - name: Install what needs root
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends pgbouncer
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --target wasm32-unknown-unknown
      # It keeps the compiled dependencies, and the tools in ~/.cargo/bin.
      - uses: Swatinem/rust-cache@v2
        with:
          cache-on-failure: true
      - run: scripts/package
      - run: SERVER_BINARY=$(echo dist/*) scripts/test
      - if: failure()
        uses: actions/upload-artifact@v5
        with:
          name: test-results
          path: end2end/test-results
          if-no-files-found: ignore
