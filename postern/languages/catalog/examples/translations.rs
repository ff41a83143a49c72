//! What `scripts/translations` runs. As an example, it is not something for `cargo install` to choose from.

use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use postern_catalog::{Plan, Result};

fn main() -> ExitCode {
    let added: Vec<String> = env::args().skip(1).collect();
    match postern_catalog::plan(Path::new("."), &added)
        .and_then(|plans| plans.iter().try_for_each(carry_out))
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            eprintln!("{fault}");
            ExitCode::FAILURE
        }
    }
}

fn carry_out(Plan { name, content, missing, stale, untranslated }: &Plan) -> Result<()> {
    if fs::read_to_string(name).ok().as_ref() != Some(content) {
        let folder = Path::new(name).parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(name, content))
            .map_err(|error| format!("{name}: {error}"))?;
    }
    println!(
        "{name}: {} new, {} gone, {} to translate",
        missing.len(),
        stale.len(),
        untranslated.len()
    );
    Ok(())
}
