//! `bowerbird collect`: a patch and its recordings in one portable folder.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use bowerbird_engine::corpus::Settings;
use clap::Args;

use crate::report;
use crate::setup::{self, Setup};

/// Copies a patch and all its recordings into one folder that plays anywhere
///
/// Prints the path of the preset in it. If any recording is missing or cannot be copied, nothing is written.
#[derive(Args)]
pub struct Collect {
    /// The folder to make. It must be new or empty
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,

    #[command(flatten)]
    setup: Setup,
}

impl Collect {
    pub fn run(self) -> Result<()> {
        let (mut patch, settings) = (self.setup.patch()?, Settings::load()?);
        for folder in &settings.library_folders {
            patch.relink(folder, &settings, &AtomicBool::new(false));
        }
        patch.corpus.survey(&settings);
        let preset = setup::with_bar("Copying", |progress| patch.collect(&self.output, progress))?;
        report::results(|out| writeln!(out, "{}", preset.display()))
    }
}
