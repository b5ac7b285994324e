//! Turns a stream of samples into a stream of frames.

use multiversion::multiversion;

use super::chroma::{self, Chroma};
use super::downmix::Downmix;
use super::flux::Flux;
use super::fourier::Periodogram;
use super::lanes::{dot, power_to_db, sum_pairs};
use super::resampler::{History, Resampler};
use super::timbre::{self, BINS, Timbre};
use super::yin::{self, Yin};
use super::{Frame, HOP, RATE, STEPS, TONAL_RATE};
use crate::analysis::Descriptor;

/// The share of the way the estimate of a constant offset moves each sample: a high-pass at 10 Hz.
const OFFSET_RATE: f32 = 0.002;
/// Chroma's window is so long that every third frame tells all there is.
const CHROMA_EVERY: u64 = 3;

/// Only `new` allocates, so the rest may run on the audio thread.
pub(crate) struct Analyser {
    downmix: Downmix,
    intake: Resampler,
    offset: f32,
    sound: History,
    /// Samples of the present hop so far.
    filled: usize,
    hops: u64,
    halver: Resampler,
    tonal: History,
    periodogram: Periodogram,
    timbre: &'static Timbre,
    flux: Flux,
    yin: Yin,
    chroma: Chroma,
    frame: Frame,
}

impl Analyser {
    /// A frame is centred this many hops before the end of the sound it has heard.
    pub const DELAY: usize = timbre::WINDOW / 2 / HOP;
    /// Its chroma is older still, by this many.
    pub const CHROMA_DELAY: usize = 5;

    pub fn new(rate: u32) -> Self {
        Self {
            downmix: Downmix::new(rate),
            intake: Resampler::new(rate.max(1), RATE, 0.47),
            offset: 0.0,
            sound: History::new(timbre::WINDOW, HOP),
            filled: 0,
            hops: 0,
            halver: Resampler::new(RATE, TONAL_RATE, 0.33),
            tonal: History::new(chroma::WINDOW, HOP),
            periodogram: Periodogram::new(timbre::WINDOW),
            timbre: Timbre::shared(),
            flux: Flux::new(),
            yin: Yin::new(),
            chroma: Chroma::new(),
            frame: Frame::default(),
        }
    }

    /// Forgets all it has heard.
    pub fn reset(&mut self) {
        self.downmix.reset();
        self.intake.reset();
        self.halver.reset();
        self.sound.reset();
        self.tonal.reset();
        self.chroma.partials.clear();
        (self.offset, self.filled, self.hops) = (0.0, 0, 0);
        (self.flux, self.frame) = (Flux::new(), Frame::default());
    }

    /// Hears more sound, and hands over each frame that it completes.
    pub fn push(&mut self, left: &[f32], right: Option<&[f32]>, mut emit: impl FnMut(&Frame)) {
        for start in (0..left.len()).step_by(Resampler::BLOCK) {
            let block = start..left.len().min(start + Resampler::BLOCK);
            feed(self, &left[block.clone()], right.map(|right| &right[block]));
            while self.fill_hop() {
                self.analyse();
                emit(&self.frame);
            }
        }
    }

    /// Says whether the hop is complete.
    fn fill_hop(&mut self) -> bool {
        let mut fresh = [0.0; HOP];
        let count = self.intake.drain(&mut fresh[self.filled..]);
        let mut offset = self.offset;
        for (out, sample) in self.sound.append(count).iter_mut().zip(&fresh[self.filled..]) {
            *out = sample - offset;
            offset = (1.0 - OFFSET_RATE) * offset + OFFSET_RATE * sample;
        }
        self.offset = if offset.abs() > 1e-9 { offset } else { 0.0 };
        self.filled = (self.filled + count) % HOP;
        count > 0 && self.filled == 0
    }

    fn analyse(&mut self) {
        let mut halved = [0.0; HOP / 2];
        self.halver.feed(HOP).copy_from_slice(self.sound.latest(HOP));
        let count = self.halver.drain(&mut halved);
        self.tonal.append(count).copy_from_slice(&halved[..count]);

        let mut power = [0.0; BINS];
        self.periodogram.measure(self.sound.latest(timbre::WINDOW), &mut power);
        self.timbre.describe(&power, &mut self.frame);
        self.frame.flux = self.flux.next(&power);
        trace_envelopes(self.sound.latest(Self::DELAY * HOP + 1), &mut self.frame);
        self.restore_level();

        let estimate = self.yin.estimate(self.tonal.latest(yin::SPAN));
        self.frame[Descriptor::PITCH] = estimate.pitch;
        self.frame[Descriptor::PERIODICITY] = estimate.periodicity;
        self.frame.low_pitch = estimate.low_pitch;
        if self.hops.is_multiple_of(CHROMA_EVERY) {
            let chroma = self.chroma.measure(self.tonal.latest(chroma::WINDOW));
            self.frame.tracks[Descriptor::chroma(0).track_index()..].copy_from_slice(&chroma);
        }
        self.hops += 1;
    }

    /// Gives back what mixing to mono took from the levels.
    fn restore_level(&mut self) {
        let (frame, loss) = (&mut self.frame, self.downmix.loss());
        frame[Descriptor::LOUDNESS] += loss;
        frame[Descriptor::HFC] += loss;
        frame.bands.iter_mut().chain(&mut frame.envelope).for_each(|level| *level += loss);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn feed(analyser: &mut Analyser, left: &[f32], right: Option<&[f32]>) {
    analyser.downmix.mix(left, right, analyser.intake.feed(left.len()));
}

/// `sound` starts one sample before the frame's centre.
#[multiversion(targets("x86_64+avx2"))]
fn trace_envelopes(sound: &[f32], frame: &mut Frame) {
    const STEP: usize = HOP / STEPS;
    for step in 0..STEPS {
        let (before, samples) = (&sound[step * STEP..][..STEP], &sound[step * STEP + 1..][..STEP]);
        frame.envelope[step] = dot(samples, samples);
        frame.edge[step] = sum_pairs(samples, before, |sample, before| (sample - before) * (sample - before));
    }
    for levels in [&mut frame.envelope, &mut frame.edge] {
        levels.iter_mut().for_each(|level| *level = power_to_db(*level / STEP as f32));
    }
}
