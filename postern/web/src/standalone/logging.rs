//! The log, on standard error.

use std::io::{IsTerminal, stderr};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::settings::Settings;

pub fn start(settings: &Settings) {
    // Libraries speak only of errors: below that they log paths, and paths hold tokens.
    let own = ["server", "app", "accounts", "postern"].map(|target| (target, settings.log_level));
    let targets = Targets::new().with_default(LevelFilter::ERROR).with_targets(own);
    let format = tracing_subscriber::fmt::layer()
        .with_writer(stderr)
        .with_target(false)
        .log_internal_errors(false);
    let registry = tracing_subscriber::registry().with(targets);
    if settings.json_logs {
        registry.with(format.json().flatten_event(true).with_span_list(false)).init();
    } else {
        registry.with(format.with_ansi(stderr().is_terminal())).init();
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!(panic = panic.to_string(), "panicked")));
}
