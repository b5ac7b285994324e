//! `bowerbird relink`: points a preset at recordings that have moved.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail};
use bowerbird_engine::corpus::Settings;
use bowerbird_engine::decode::Error;
use bowerbird_engine::instrument::Patch;
use clap::Args;

use crate::report;

/// Finds a preset's missing recordings in a folder, by their paths and content
///
/// Prints each old path with its new one. What stays missing is named, and stays in the preset.
#[derive(Args)]
pub struct Relink {
    /// The preset file
    preset: PathBuf,

    /// The recordings' new folder, or any folder above it
    folder: PathBuf,

    /// Writes the result here and leaves the preset as it is
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Relink {
    pub fn run(self) -> Result<()> {
        let mut patch = Patch::read(&self.preset)?;
        self.folder.read_dir().map_err(|error| Error::new(&self.folder, error))?;
        let relinked = patch.relink(&self.folder, &Settings::load()?, &AtomicBool::new(false));
        relinked.missing.iter().for_each(|path| report::warn(format_args!("{}: still missing", path.display())));
        if relinked.found.is_empty() && !relinked.missing.is_empty() {
            bail!("{}: none of the missing recordings are in it", self.folder.display());
        }
        if self.output.is_some() || !relinked.found.is_empty() {
            patch.write(self.output.as_ref().unwrap_or(&self.preset))?;
        }
        report::results(|out| {
            relinked.found.iter().try_for_each(|(old, new)| writeln!(out, "{} -> {}", old.display(), new.display()))
        })
    }
}
