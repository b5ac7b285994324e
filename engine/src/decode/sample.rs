//! Sound on its way out to a WAV file, and names for such files.

use std::io::{self, BufWriter};
use std::ops::Range;
use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavSpec, WavWriter};

use super::{Audio, Draft, Error, Samples};
use crate::level::ease;

/// Mono or stereo sound that can be changed and written.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    pub(crate) rate: u32,
    pub(crate) channels: Vec<Vec<f32>>,
}

impl Sample {
    pub(crate) fn of(audio: &Audio, frames: Range<usize>) -> Self {
        let mut channels = vec![vec![0.0; frames.len()]; audio.channels()];
        channels.iter_mut().enumerate().for_each(|(channel, out)| audio.read(channel, frames.start as i64, out));
        Self { rate: audio.rate(), channels }
    }

    pub(crate) fn into_audio(self) -> Audio {
        Audio::new(self.rate, self.channels.into_iter().map(Samples::Float).collect())
    }

    pub(crate) fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    pub(crate) fn frame_at(&self, seconds: f32) -> usize {
        (seconds * self.rate as f32) as usize
    }

    pub(crate) fn peak(&self, frames: Range<usize>) -> f32 {
        self.channels.iter().flat_map(|channel| &channel[frames.clone()]).fold(0.0, |peak, x| x.abs().max(peak))
    }

    /// Over so many seconds at its start and at its end.
    pub(crate) fn fade(&mut self, seconds: [f32; 2]) {
        let [rise, fall] = seconds.map(|seconds| self.frame_at(seconds).min(self.frames() / 2));
        for channel in &mut self.channels {
            channel.iter_mut().zip(0..rise).for_each(|(sample, step)| *sample *= ease(step as f32 / rise as f32));
            channel.iter_mut().rev().zip(0..fall).for_each(|(sample, step)| *sample *= ease(step as f32 / fall as f32));
        }
    }

    /// Whole or not at all. It has 24 bits, which every sampler reads, or is floating-point if those would clip.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        const FULL_SCALE: f32 = 8_388_608.0;
        let is_float = self.peak(0..self.frames()) > 1.0;
        let (bits_per_sample, sample_format) =
            if is_float { (32, SampleFormat::Float) } else { (24, SampleFormat::Int) };
        let spec =
            WavSpec { channels: self.channels.len() as u16, sample_rate: self.rate, bits_per_sample, sample_format };
        let (draft, file) = Draft::new(path)?;
        let write = || {
            let mut wav = WavWriter::new(BufWriter::new(file), spec)?;
            for sample in (0..self.frames()).flat_map(|frame| self.channels.iter().map(move |channel| channel[frame])) {
                match is_float {
                    true => wav.write_sample(sample)?,
                    false => wav.write_sample((sample * FULL_SCALE).round().min(FULL_SCALE - 1.0) as i32)?,
                }
            }
            wav.finalize()
        };
        write().map_err(|error| Error::new(path, io::Error::other(error)))?;
        draft.commit()
    }
}

/// A name that every system allows for a file, without an ending.
pub fn portable_name(name: &str) -> String {
    const LONGEST: usize = 60;
    let allowed = |letter: char| if letter.is_control() || r#"/\:*?"<>|"#.contains(letter) { ' ' } else { letter };
    let name: String = name.chars().map(allowed).take(LONGEST).collect();
    let name = name.trim_matches(['.', ' ']);
    // Windows keeps these for devices, whatever ending follows.
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"CON" | b"PRN" | b"AUX" | b"NUL" | [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
    );
    if name.is_empty() || is_device { format!("Sound {name}").trim_end().to_owned() } else { name.to_owned() }
}

/// A path in the folder at which there is nothing yet: the name, with a number after it if need be, and the ending.
pub fn unused_path(folder: &Path, name: &str, ending: &str) -> PathBuf {
    let names =
        std::iter::once(format!("{name}{ending}")).chain((2..).map(|number| format!("{name}-{number}{ending}")));
    names.map(|name| folder.join(name)).find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode::read_audio;

    #[test]
    fn what_is_written_reads_back_and_nothing_clips() {
        let folder = crate::scratch::folder();
        for samples in [vec![0.5, -1.0, 3.0 / 8_388_608.0], vec![0.1, -2.5, 1.5]] {
            let sample = Sample { rate: 44_100, channels: vec![samples, vec![0.25; 3]] };
            let path = unused_path(folder.path(), "take", ".wav");
            sample.write(&path).unwrap();
            assert_eq!(Sample::of(&read_audio(&path).unwrap().audio, 0..3), sample);
        }
        assert!(["take.wav", "take-2.wav"].iter().all(|name| folder.path().join(name).exists()));
    }

    #[test]
    fn names_are_made_fit_for_any_system() {
        let names = ["a/b: c?.", "con", "Aux.1", "lpt1", "console", " . ", "é 808"].map(portable_name);
        assert_eq!(names, ["a b  c", "Sound con", "Sound Aux.1", "Sound lpt1", "console", "Sound", "é 808"]);
    }
}
