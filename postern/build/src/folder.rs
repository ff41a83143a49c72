//! Reads the build's inputs, telling Cargo of each, and writes its outputs.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use catalog::Result;

#[derive(Hash, PartialEq, Eq, PartialOrd, Ord)]
pub struct File {
    /// Its path below the folder that was read.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Has Cargo run the build script again when anything at `path` changes. Cargo takes a missing
/// folder as changed every time, so keep an empty one, with a `.gitkeep`, rather than none.
pub fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

/// Every file below `folder` but the hidden ones, in order of name. A missing folder has none.
pub fn read(folder: &Path) -> Result<Vec<File>> {
    watch(folder);
    let mut files = Vec::new();
    if folder.exists() {
        collect(folder, "", &mut files)?;
    }
    files.sort();
    Ok(files)
}

fn collect(folder: &Path, prefix: &str, files: &mut Vec<File>) -> Result<()> {
    for entry in fs::read_dir(folder).map_err(naming(folder))? {
        let entry = entry.map_err(naming(folder))?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if path.is_dir() {
            collect(&path, &format!("{prefix}{name}/"), files)?;
        } else if !name.starts_with('.') {
            let bytes = fs::read(&path).map_err(naming(&path))?;
            files.push(File { name: format!("{prefix}{name}"), bytes });
        }
    }
    Ok(())
}

/// Writes a file in `OUT_DIR`, and returns its path.
pub fn write_output(name: &str, content: impl AsRef<[u8]>) -> Result<PathBuf> {
    let folder = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set; call this from a build.rs")?;
    let path = Path::new(&folder).join(name);
    fs::write(&path, content).map_err(naming(&path))?;
    Ok(path)
}

fn naming(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}
