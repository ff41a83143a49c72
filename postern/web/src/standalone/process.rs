use std::io;
use std::process::ExitCode;

use tokio::runtime::{Builder, Runtime};

use crate::settings::BadSettings;

/// Runs `command` on a new runtime, and prints its error after the `program`'s name.
///
/// The exit code is 0 for success, 1 if the command failed, and 2 for bad settings.
pub fn run(program: &str, command: impl Future<Output = anyhow::Result<()>>) -> ExitCode {
    let outcome = runtime().map_err(Into::into).and_then(|runtime| runtime.block_on(command));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // The reader has seen enough, as `head` does.
    if error
        .downcast_ref()
        .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    eprintln!("{program}: {}", with_causes(&error));
    if !error.is::<BadSettings>() {
        return ExitCode::FAILURE;
    }
    if error.to_string().contains(": missing.") {
        eprintln!("To try the site on this machine without any settings, add --dev.");
    }
    ExitCode::from(2)
}

/// As `{:#}` writes it, but it ends at an error of Postern's, which states its own cause.
fn with_causes(error: &anyhow::Error) -> String {
    let last = error.chain().position(|cause| cause.is::<accounts::Error>());
    let told = error.chain().take(last.map_or(usize::MAX, |last| last + 1));
    told.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// On one core, a scheduler that shares work between threads is only overhead.
fn runtime() -> io::Result<Runtime> {
    let has_one_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
    let mut builder =
        if has_one_core { Builder::new_current_thread() } else { Builder::new_multi_thread() };
    builder.enable_all().build()
}
