//! The manual's plot of how Jam follows a performance.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use clap::Args;

use crate::bundle::{self, Profile};
use crate::workspace::{Workspace, run};

const PICTURE: &str = "docs/jam-energy.svg";

#[derive(Args)]
pub struct Options {
    /// A folder of drum recordings
    drums: PathBuf,
    /// A MIDI file of someone playing
    performance: PathBuf,
}

pub fn draw(workspace: &Workspace, options: &Options) -> Result<()> {
    let (built, scratch) = (bundle::build(workspace, Profile::default())?, tempfile::tempdir()?);
    let mut figure = Command::new(built.tool("figure"));
    figure.args([&built.command, &options.drums, &options.performance]).arg(scratch.path()).arg(PICTURE);
    run(workspace.sandbox(&mut figure))?;
    println!("Wrote {PICTURE}");
    Ok(())
}
