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
