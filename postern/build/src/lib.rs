//! Puts a site's styles, files and translations inside its server, so that one file is deployed.
//! An application that serves its own files, and adds no translations, does not need it.
//!
//! In the server's `build.rs`:
//!
//! ```no_run
//! postern_build::Project::at("..").embed();
//! ```
//!
//! The server can then use these:
//!
//! | Expression | Value |
//! |---|---|
//! | `env!("PROJECT_NAME")` | The name of the file in `src/bin` |
//! | `include!(concat!(env!("OUT_DIR"), "/files.rs"))` | A `postern::Files` |
//! | `include!(concat!(env!("OUT_DIR"), "/translations.rs"))` | A `postern::languages::Translations` |

mod class_names;
mod embedding;
mod folder;
mod name;

use std::path::{Path, PathBuf};
use std::{env, fs};

use catalog::{Result, Table};

use crate::folder::{File, watch, write_output};

/// The folder that holds an application's `style/`, `public/`, `locales/` and `migrations/`.
#[derive(Debug)]
#[must_use = "nothing is generated until `embed` is called"]
pub struct Project {
    root: PathBuf,
    has_unprefixed_classes: bool,
}

impl Project {
    /// `root` is relative to the crate whose build script this is.
    pub fn at(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into(), has_unprefixed_classes: false }
    }

    /// Lets the application's own pages and styles write `card` for `postern-card`, and so
    /// on. Leave it out beside a CSS framework that has such names itself.
    pub fn with_unprefixed_classes(self) -> Self {
        Self { has_unprefixed_classes: true, ..self }
    }

    /// Generates the code, or fails the build with the name of the file that is at fault.
    ///
    /// The files are `app.css`, all of `public/`, each language's `texts-TAG.js`, and the browser
    /// bundle if `BUNDLE_DIR` names its folder, as it does in `scripts/package`.
    pub fn embed(self) {
        if let Err(fault) = self.generate() {
            println!("cargo::error={fault}");
        }
    }

    fn generate(&self) -> Result<()> {
        println!("cargo::rustc-env=PROJECT_NAME={}", name::of_binary()?);
        // `sqlx::migrate!` does not notice a new file by itself.
        watch(&self.root.join("migrations"));

        let mut files = vec![File { name: "app.css".to_owned(), bytes: self.style_sheet()? }];
        files.extend(folder::read(&self.root.join("public"))?);
        files.extend(self.translations()?.iter().map(|table| File {
            name: format!("texts-{}.js", table.tag),
            bytes: catalog::as_script(table).into_bytes(),
        }));
        files.extend(bundle()?);
        write_output("files.rs", embedding::as_rust(&files)?).map(drop)
    }

    /// Postern's source, which is in the project or in Cargo's checkout of a git dependency.
    fn postern(&self) -> PathBuf {
        // Cargo does not compile this crate again when a project's folder is renamed or copied, so the
        // path that it was compiled at will only do for a checkout, which stays where it is.
        let manifest = fs::read_to_string(self.root.join("Cargo.toml")).unwrap_or_default();
        if manifest.lines().any(|line| line == r#"postern-build = { path = "postern/build" }"#) {
            self.root.join("postern")
        } else {
            Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
        }
    }

    /// Postern's sheets and then the application's, with `site.css` last, so that it has the last word.
    fn style_sheet(&self) -> Result<Vec<u8>> {
        let posterns = joined_sheets(&self.postern().join("ui/style"))?;
        let own = joined_sheets(&self.root.join("style"))?;
        if !self.has_unprefixed_classes {
            return Ok([posterns, own].concat());
        }
        let (posterns, own) = (String::from_utf8_lossy(&posterns), String::from_utf8_lossy(&own));
        let own = class_names::with_prefixed(&own, &posterns);
        Ok((class_names::with_unprefixed(&posterns) + &own).into_bytes())
    }

    /// Writes `translations.rs`, and returns its tables.
    fn translations(&self) -> Result<Vec<Table>> {
        let posterns = self.postern().join("languages/locales");
        watch(&posterns);
        watch(&self.root.join("locales"));
        let tables = Table::read_all(&posterns, Some(&self.root))?;
        // Postern's own are compiled in already, so they are not repeated when nothing is added.
        let code = if tables == Table::read_all(&posterns, None)? {
            "postern::languages::Translations::default()".to_owned()
        } else {
            catalog::as_rust(&tables, "postern::languages")
        };
        write_output("translations.rs", code)?;
        Ok(tables)
    }
}

fn joined_sheets(folder: &Path) -> Result<Vec<u8>> {
    let mut sheets = folder::read(folder)?;
    sheets.retain(|sheet| sheet.name.ends_with(".css"));
    sheets.sort_by_key(|sheet| sheet.name == "site.css");
    Ok(sheets.into_iter().flat_map(|sheet| sheet.bytes).collect())
}

fn bundle() -> Result<Vec<File>> {
    println!("cargo::rerun-if-env-changed=BUNDLE_DIR");
    let Some(path) = env::var_os("BUNDLE_DIR").map(PathBuf::from) else { return Ok(Vec::new()) };
    let mut files = folder::read(&path)?;
    files.retain(|file| file.name.ends_with(".js") || file.name.ends_with(".wasm"));
    if files.is_empty() {
        let path = path.display();
        return Err(format!("BUNDLE_DIR is {path}, which holds no bundle; run scripts/package"));
    }
    Ok(files)
}
