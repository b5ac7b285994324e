//! The WAV file, written as the sound is made and put in place once it is whole.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bowerbird_engine::decode::Draft;
use hound::{SampleFormat, WavSpec, WavWriter};

/// A WAV file counts its bytes in 32 bits, the header's among them.
const MOST_FRAMES: u64 = (u32::MAX as u64 - 1024) / 8;

pub struct Wav {
    writer: WavWriter<BufWriter<File>>,
    draft: Draft,
    path: PathBuf,
    silent: bool,
}

impl Wav {
    pub fn create(path: &Path, sample_rate: u32) -> Result<Self> {
        let (draft, file) = Draft::new(path)?;
        let spec = WavSpec { channels: 2, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let writer = WavWriter::new(BufWriter::new(file), spec).with_context(|| path.display().to_string())?;
        Ok(Self { writer, draft, path: path.to_owned(), silent: true })
    }

    /// Fails unless so many more frames fit.
    pub fn check_room(&self, frames: u64) -> Result<()> {
        let (path, rate) = (self.path.display(), self.writer.spec().sample_rate);
        let fits = frames.saturating_add(self.writer.duration().into()) <= MOST_FRAMES;
        ensure!(fits, "{path}: a WAV file holds at most {} s at {rate} Hz", MOST_FRAMES / u64::from(rate));
        Ok(())
    }

    pub fn write(&mut self, [left, right]: [&[f32]; 2]) -> Result<()> {
        self.check_room(left.len() as u64)?;
        self.silent &= left.iter().chain(right).all(|&sample| sample == 0.0);
        let mut samples = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]);
        samples.try_for_each(|sample| self.writer.write_sample(sample)).with_context(|| self.path.display().to_string())
    }

    pub fn is_silent(&self) -> bool {
        self.silent
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finalize().with_context(|| self.path.display().to_string())?;
        Ok(self.draft.commit()?)
    }
}
