//! The options that correct a recording's tempo and downbeat.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::{Corpus, Library, Loader, Progress, Source};
use clap::Args;

use crate::{report, setup};

#[derive(Args)]
pub struct Timing {
    /// The tempo of one recording, for cutting it at beats. May be repeated
    #[arg(long, value_name = "FILE=BPM", value_parser = parse_tempo)]
    file_tempo: Vec<(PathBuf, f64)>,

    /// A time at which a bar of one recording begins, for cutting it at beats. May be repeated
    #[arg(long, value_name = "FILE=SECONDS", value_parser = parse_number)]
    file_downbeat: Vec<(PathBuf, f64)>,
}

impl Timing {
    pub fn apply(&self, library: &mut Library, is_jam: bool) -> Result<()> {
        let cuts_beats = |source: &Source| source.segment == Segment::Beat || is_jam && source.segment == Segment::Auto;
        if let Some((path, _)) = self.file_tempo.iter().chain(&self.file_downbeat).next()
            && !library.sources.iter().any(cuts_beats)
        {
            report::warn(format_args!("{}: its timing counts only in Jam, or with --segment beat", path.display()));
        }
        for (path, tempo) in &self.file_tempo {
            library.set_tempo(&*recording(path)?, 0, Some(*tempo));
        }
        for (path, seconds) in &self.file_downbeat {
            let corpus = recording(path)?;
            let length = corpus.files()[0].audio.seconds();
            ensure!(
                *seconds < length,
                "{}: a downbeat at {seconds} s is past its end, at {length:.2} s",
                path.display()
            );
            library.set_downbeat(&corpus, 0, Some(*seconds));
        }
        Ok(())
    }
}

/// A corpus of that one file. Edits hold on to a file's content, so it must be read.
fn recording(path: &PathBuf) -> Result<std::sync::Arc<Corpus>> {
    ensure!(!path.is_dir(), "{}: a tempo or a downbeat belongs to one recording, not to a folder", path.display());
    let library = setup::library(std::slice::from_ref(path), Segment::Whole)?;
    let corpus = Loader::default().load(&library, Segment::Auto, &Progress::default(), &mut |_| {});
    if corpus.files().is_empty() { setup::nothing_in(&library, &corpus) } else { Ok(corpus) }
}

fn parse_number(text: &str) -> Result<(PathBuf, f64), String> {
    let (path, number) = text.rsplit_once('=').ok_or("expected a file and a number, as in break.wav=87")?;
    let number = number.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    Ok((path.into(), number.ok_or("expected a number of 0 or more after the =")?))
}

fn parse_tempo(text: &str) -> Result<(PathBuf, f64), String> {
    let (slowest, fastest) = Library::TEMPOS.into_inner();
    let parsed = Some(parse_number(text)?).filter(|(_, tempo)| Library::TEMPOS.contains(tempo));
    parsed.ok_or_else(|| format!("expected a tempo from {slowest} to {fastest}"))
}
