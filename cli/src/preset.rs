//! `bowerbird preset`: writes a patch as a file that the plugin, a host or the command loads.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bowerbird_engine::corpus::Settings;
use bowerbird_engine::decode::write_atomically;
use clap::Args;

use crate::report::WrongCall;
use crate::setup::{self, Setup};

/// Writes a preset, for Bowerbird (.toml) or for a VST3 host (.vstpreset)
///
/// A preset names its recordings by their absolute paths and holds no audio.
#[derive(Args)]
pub struct Preset {
    /// The file to write. Its ending picks the format: .toml or .vstpreset
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    setup: Setup,
}

impl Preset {
    pub fn run(self) -> Result<()> {
        let (path, ending) = (&self.output, self.output.extension().unwrap_or_default().to_ascii_lowercase());
        if ending != "toml" && ending != "vstpreset" {
            return Err(WrongCall(format!("{}: a preset's name ends in .toml or .vstpreset", path.display())).into());
        }
        let mut patch = self.setup.patch()?;
        patch.corpus.survey(&Settings::load()?);
        if !patch.modes.keys.pins.is_empty() {
            // So that each pin knows its recording by content, wherever that goes.
            let corpus = setup::load(&patch.corpus);
            for pin in &mut patch.modes.keys.pins {
                ensure!(pin.settle(&corpus), "{}: it is pinned to key {}, but is not in the corpus", pin.file, pin.key);
            }
        }
        if patch.name.is_empty() {
            patch.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        if ending == "toml" {
            return Ok(patch.write(path)?);
        }
        Ok(write_atomically(path, &patch.to_vstpreset().with_context(|| path.display().to_string())?)?)
    }
}
