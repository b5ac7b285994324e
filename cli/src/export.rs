//! `bowerbird export`: the keyboard as an SFZ instrument, or sounds as WAV files.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use bowerbird_engine::control::params::MODE;
use bowerbird_engine::instrument::{Handle, Keymap};
use clap::{Args, ValueEnum};

use crate::report::{self, WrongCall};
use crate::setup::{self, Setup};

/// Writes what the keys play as an SFZ instrument, or sounds as WAV files
///
/// An instrument's samples go into a new folder beside it. WAV files get names that are not taken.
#[derive(Args)]
pub struct Export {
    /// The SFZ file to write, or with --wav the folder to write into
    #[arg(short, long, value_name = "OUT.sfz|FOLDER")]
    output: PathBuf,

    /// Writes WAV files in place of an instrument
    #[arg(long, value_name = "WHAT")]
    wav: Option<Sounds>,

    /// Replaces the SFZ file if it is already there
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    setup: Setup,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Sounds {
    /// Every unit that is not muted, as recorded. Narrow them with --only
    Units,
    /// Each different sound on the keys, as it is played
    Keys,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let path = &self.output;
        if self.wav.is_none() {
            if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sfz")) {
                let advice = "an instrument's name ends in .sfz. For a folder of WAV files, give --wav";
                return Err(WrongCall(format!("{}: {advice}", path.display())).into());
            }
            ensure!(self.force || !path.exists(), "{}: it is already there; --force replaces it", path.display());
        }
        let mut patch = self.setup.patch()?;
        if self.wav != Some(Sounds::Units) && patch.params.index(MODE) != 0 {
            report::warn("only Keys mode has sounds on its keys, so those are exported");
            patch.params.set(MODE, 0.0);
        }
        let handle = Handle::default();
        handle.set_patch(patch.clone());
        let scene = setup::wait_for_corpus(&handle, &patch)?;
        handle.status().notices.iter().for_each(report::warn);
        let corpus = scene.corpus();
        let count = setup::with_bar("Exporting", |progress| match self.wav {
            None => Keymap::new(&patch, &scene).export_sfz(path, progress),
            Some(Sounds::Keys) => Ok(Keymap::new(&patch, &scene).export_wavs(0..=127, path, progress)?.len()),
            Some(Sounds::Units) => {
                let units: Vec<_> = corpus.ids().filter(|&unit| !corpus.unit(unit).muted).collect();
                Ok(corpus.export(&units, path, progress)?.len())
            }
        })?;
        ensure!(count > 0, "{}: nothing plays, so there is nothing to export", path.display());
        report::results(|out| writeln!(out, "{}: {count} sample{}", path.display(), if count == 1 { "" } else { "s" }))
    }
}
