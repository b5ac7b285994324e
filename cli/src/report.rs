//! What the command tells its user: results, progress, warnings and failure.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use bowerbird_engine::corpus::Corpus;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How often a progress bar is brought up to date while another thread works.
pub const GLANCE: Duration = Duration::from_millis(100);

/// Writes results to standard output. A reader that has had enough, such as `head`, is no failure.
pub fn results(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("standard output"),
    }
}

/// A bar on standard error, drawn only on a terminal and gone once dropped.
pub fn progress(work: &'static str, unit: &str) -> ProgressBar {
    let template = format!("{{prefix}} {{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left");
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(0).with_style(style).with_prefix(work).with_finish(ProgressFinish::AndClear)
}

pub fn show(bar: &ProgressBar, done: usize, total: usize) {
    bar.set_length(total as u64);
    bar.set_position(done as u64);
}

pub fn warn(message: impl Display) {
    let _ = writeln!(io::stderr(), "warning: {message}");
}

/// Names each file that was skipped, or loaded with a fault.
pub fn warn_of_files(corpus: &Corpus) {
    corpus.skipped().iter().for_each(|file| warn(format_args!("skipped {}: {}", file.path.display(), file.reason)));
    corpus.warnings().iter().for_each(|file| warn(format_args!("{}: {}", file.path.display(), file.reason)));
}

/// A mistake in the call that only shows once the arguments are put together.
#[derive(Debug)]
pub struct WrongCall(pub String);

impl Display for WrongCall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for WrongCall {}

pub fn failure(error: &anyhow::Error) -> ExitCode {
    let _ = writeln!(io::stderr(), "error: {error:#}");
    ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
}
