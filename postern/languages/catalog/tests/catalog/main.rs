mod project;
mod reading;
mod updating;

use std::fs;

use tempfile::TempDir;

const HEADER: &str = "msgid \"\"\nmsgstr \"Plural-Forms: nplurals=2; plural=(n != 1);\\n\"\n\n";

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let root = TempDir::new().unwrap();
    files.iter().for_each(|(name, content)| write(&root, name, content));
    root
}

fn write(root: &TempDir, name: &str, content: &[u8]) {
    let path = root.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}
