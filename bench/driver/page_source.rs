//! The source of a home page, which the benchmarks of rebuilds edit.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

/// Each home page says this.
pub const WORDS: &str = "Get started";
pub const HOME: &str = "app/src/site/home.rs";

/// Puts the file back when dropped.
pub struct PageSource {
    pub path: PathBuf,
    text: String,
}

impl PageSource {
    pub fn at(path: PathBuf) -> Result<Self> {
        let text = fs::read_to_string(&path)?;
        ensure!(text.contains(WORDS), "{} no longer says {WORDS:?}", path.display());
        Ok(Self { path, text })
    }

    pub fn say(&self, words: &str) -> Result<()> {
        Ok(fs::write(&self.path, self.text.replace(WORDS, words))?)
    }
}

impl Drop for PageSource {
    fn drop(&mut self) {
        _ = fs::write(&self.path, &self.text);
    }
}
