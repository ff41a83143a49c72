// Run by `cargo leptos new`. All else takes its name from the file in server/src/bin.
let name = to_kebab_case(variable::get("project-name"));

file::rename("server/src/bin/postern.rs", `server/src/bin/${name}.rs`);
variable::set("bin_exe_name", "Change both to rename it.\nbin-exe-name = \"" + name + "\"");

file::write("README.md", [
    `# ${to_title_case(name)}`,
    "",
    "A web application on Leptos and Axum, with accounts from Postern.",
    "",
    "```sh",
    "scripts/dev       # installs what is missing, then serves http://localhost:3000",
    "scripts/test      # this application's Rust and browser tests",
    `scripts/package   # builds dist/${name}, one binary with everything inside`,
    "```",
    "",
    "You need [rustup](https://rustup.rs) with Rust 1.96, and Node.js 20 for tests and packaging.",
    `In development, mail arrives at /dev/mailbox and the database is data/${name}.db.`,
    "",
    "## Where things go",
    "",
    "| For | Edit |",
    "|---|---|",
    "| Pages, their routes and server functions | `app/src/site/` |",
    "| The document and its header | `app/src/lib.rs` |",
    "| Axum routes, hooks and background work | `server/src/site.rs` |",
    "| How Postern is set up, the router's layers, and commands | `server/src/lib.rs` |",
    "| Tables | `migrations/`, numbered from 0100 |",
    "| Styles, colours and files | `style/` and `public/` |",
    "| Translations | `locales/site/`, which `scripts/translations` fills |",
    "| Tests | `server/tests/site/application.rs` and `end2end/tests/` |",
    "| Which account features are compiled | The `postern` line in `Cargo.toml` |",
    "",
    "## Postern",
    "",
    "`postern/` is the account library's source, under its own licence, to read or change.",
    "`scripts/update URL_OF_POSTERN` merges its later releases, and keeps your edits.",
    "",
    "The manual is in `docs/` of Postern's repository: begin with `building-on-postern.md`.",
    "`cargo doc --package postern --features ssr --no-deps --open` shows the reference, and",
    "`cargo run -- --help` lists the commands and settings.",
]);
