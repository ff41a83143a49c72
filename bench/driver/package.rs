//! How long `scripts/package` takes after one edit of a page, on both cores.

use std::time::Instant;

use anyhow::Result;

use crate::page_source::{HOME, PageSource, WORDS};
use crate::process::{on_cores, output_of, root};
use crate::report;

pub fn measure() -> Result<()> {
    let page = PageSource::at(root().join(HOME))?;
    let seconds_until_it_says = |words: &str| -> Result<f64> {
        page.say(words)?;
        let started = Instant::now();
        output_of(&mut on_cores("0,1", root().join("scripts/package")))?;
        Ok(started.elapsed().as_secs_f64())
    };
    // The second edit undoes the first, so the packaged binary ends as it began.
    let (first, second) = (seconds_until_it_says("Edited")?, seconds_until_it_says(WORDS)?);
    report("Release build after an edit", format_args!("{first:.0} s, then {second:.0} s"));
    Ok(())
}
