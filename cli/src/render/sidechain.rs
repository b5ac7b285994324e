//! A recording, brought to the render's sample rate as it is read.

use anyhow::Result;
use bowerbird_engine::decode::Audio;
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

/// Frames read at a time. It is also the least length of the resampling filter.
const CHUNK: usize = 2048;

pub struct Sidechain {
    audio: Audio,
    rate: u32,
    /// None if the rates agree.
    resampler: Option<Fft<f32>>,
    /// The next frame of the recording to be read.
    read: i64,
    ready: [Vec<f32>; 2],
    /// How much of `ready` is spent, or is the resampler's delay.
    spent: usize,
}

impl Sidechain {
    pub fn new(audio: Audio, rate: u32) -> Result<Self> {
        let resampler = (audio.rate() != rate).then(|| resampler(audio.rate() as usize, rate as usize)).transpose()?;
        let spent = resampler.as_ref().map_or(0, Resampler::output_delay);
        Ok(Self { audio, rate, resampler, read: 0, ready: Default::default(), spent })
    }

    /// The recording's length at the render's rate.
    pub fn frames(&self) -> u64 {
        (self.audio.seconds() * f64::from(self.rate)).round() as u64
    }

    /// The next so many frames; silence once the recording has ended.
    pub fn next(&mut self, frames: usize) -> [&[f32]; 2] {
        while self.ready[0].len() < self.spent + frames {
            let gone = self.spent.min(self.ready[0].len());
            self.spent -= gone;
            let chunk = self.read_chunk();
            for (ready, chunk) in self.ready.iter_mut().zip(chunk) {
                ready.drain(..gone);
                ready.extend(chunk);
            }
        }
        self.spent += frames;
        self.ready.each_ref().map(|channel| &channel[self.spent - frames..self.spent])
    }

    fn read_chunk(&mut self) -> [Vec<f32>; 2] {
        let frames = self.resampler.as_ref().map_or(CHUNK, Resampler::input_frames_next);
        let mut input = [(); 2].map(|()| vec![0.0; frames]);
        input.iter_mut().enumerate().for_each(|(channel, samples)| self.audio.read(channel, self.read, samples));
        self.read += frames as i64;
        let Some(resampler) = &mut self.resampler else { return input };
        const FITS: &str = "the buffers have the sizes that the resampler asked for";
        let made = resampler.output_frames_next();
        let mut output = [(); 2].map(|()| vec![0.0; made]);
        let from = SequentialSliceOfVecs::new(&input[..], 2, frames).expect(FITS);
        let mut to = SequentialSliceOfVecs::new_mut(&mut output[..], 2, made).expect(FITS);
        resampler.process_into_buffer(&from, &mut to, None).expect(FITS);
        output
    }
}

fn resampler(from: usize, to: usize) -> Result<Fft<f32>> {
    let (mut common, mut rest) = (from, to);
    while rest > 0 {
        (common, rest) = (rest, common % rest);
    }
    // An even number of the rates' common periods makes the delay, half a chunk, a whole number of frames.
    let chunk = CHUNK.next_multiple_of(2 * from / common);
    Ok(Fft::new_custom(from, to, chunk, 1, 2, WindowFunction::BlackmanHarris2, FixedSync::Both)?)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use bowerbird_engine::decode::read_audio;
    use hound::{SampleFormat, WavSpec, WavWriter};

    use super::*;

    fn tone(hertz: f64, rate: u32) -> impl Iterator<Item = f32> {
        (0..rate).map(move |index| (TAU * hertz * f64::from(index) / f64::from(rate)).sin() as f32 / 2.0)
    }

    fn resampled(hertz: f64, from: u32, to: u32) -> Vec<f32> {
        let file = tempfile::NamedTempFile::new().unwrap();
        let spec = WavSpec { channels: 1, sample_rate: from, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let mut writer = WavWriter::create(&file, spec).unwrap();
        tone(hertz, from).for_each(|sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
        let mut sidechain = Sidechain::new(read_audio(file.path()).unwrap().audio, to).unwrap();
        assert_eq!(sidechain.frames(), u64::from(to));
        [1, 5000, 77].iter().cycle().flat_map(|&frames| sidechain.next(frames)[1].to_vec()).take(to as usize).collect()
    }

    /// Away from the ends, where the tone starts and stops with a click.
    fn worst_error(heard: &[f32], wanted: impl Iterator<Item = f32>) -> f32 {
        let errors = heard.iter().zip(wanted).map(|(heard, wanted)| (heard - wanted).abs());
        errors.skip(heard.len() / 4).take(heard.len() / 2).fold(0.0, f32::max)
    }

    #[test]
    fn a_tone_keeps_its_pitch_level_and_timing_to_within_80_db() {
        for (from, to) in [(48_000, 48_000), (44_100, 48_000), (96_000, 44_100), (22_051, 48_000)] {
            assert!(worst_error(&resampled(5001.0, from, to), tone(5001.0, to)) < 5e-5, "{from} to {to}");
        }
    }

    #[test]
    fn what_the_new_rate_cannot_hold_does_not_fold_down() {
        assert!(worst_error(&resampled(23_000.0, 96_000, 44_100), std::iter::repeat(0.0)) < 5e-5);
    }
}
