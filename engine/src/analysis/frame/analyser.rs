//! Turns a stream of samples into a stream of frames.

use multiversion::multiversion;

use super::bands::Bands;
use super::chroma::{self, Chroma, Partial};
use super::decimator::{self, Decimator};
use super::downmix::Downmix;
use super::flux::Flux;
use super::fourier::Periodogram;
use super::history::History;
use super::lanes::{LANES, dot, gather, power_to_db, sum, total};
use super::resampler::Resampler;
use super::timbre::{self, BINS, Timbre};
use super::yin::{self, Yin};
use super::{Frame, HOP, RATE, STEPS};
use crate::analysis::Descriptor;

/// The share of the way that the estimate of a constant offset moves with each hop: a high-pass at about 3 Hz.
const OFFSET_RATE: f32 = 0.2;
/// Pitch and chroma have long windows, and are found anew only every so many hops.
const PITCH_EVERY: u64 = 2;
const CHROMA_EVERY: u64 = 4;

/// Only `new` allocates, so the rest may run on the audio thread.
pub(crate) struct Analyser {
    downmix: Downmix,
    intake: Resampler,
    /// The constant part of the sound, which is taken out, and what it moves by with each sample of this hop.
    offset: f32,
    drift: f32,
    sound: History,
    /// Samples of the present hop so far.
    filled: usize,
    hops: u64,
    decimator: Decimator,
    tonal: History,
    periodogram: Periodogram,
    timbre: &'static Timbre,
    bands: Bands,
    flux: Flux,
    yin: Yin,
    chroma: Chroma,
    frame: Frame,
}

impl Analyser {
    /// A frame is centred this many hops before the end of the sound it has heard.
    pub const DELAY: usize = timbre::WINDOW / 2 / HOP;
    /// Its chroma is older still, by this many.
    pub const CHROMA_DELAY: usize = 6;

    pub fn new(rate: u32) -> Self {
        Self {
            downmix: Downmix::new(rate),
            intake: Resampler::new(rate.max(1), RATE),
            offset: 0.0,
            drift: 0.0,
            sound: History::new(timbre::WINDOW, HOP),
            filled: 0,
            hops: 0,
            decimator: Decimator::new(),
            tonal: History::new(chroma::WINDOW, HOP),
            periodogram: Periodogram::new(timbre::WINDOW),
            timbre: Timbre::shared(),
            bands: Bands::new(),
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
        self.sound.reset();
        self.tonal.reset();
        self.chroma.partials.clear();
        (self.offset, self.drift, self.filled, self.hops) = (0.0, 0.0, 0, 0);
        (self.flux, self.frame) = (Flux::new(), Frame::default());
    }

    /// Tells of sound to come with this mean square, beside which onsets are judged until it has.
    pub fn expect(&mut self, power: f32) {
        self.flux.expect(power);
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

    /// How many samples it has heard, at the analysis rate.
    pub fn heard(&self) -> u64 {
        self.hops * HOP as u64 + self.filled as u64
    }

    /// The latest of them, up to 40 ms.
    pub fn latest(&self, count: usize) -> &[f32] {
        self.sound.latest(count)
    }

    /// How many dB quieter those are than the channels were.
    pub fn mixing_loss(&self) -> f32 {
        self.downmix.loss()
    }

    /// The latest 128 ms up to the last frame's end, without treble and at half the rate.
    pub fn tonal(&self) -> &[f32] {
        self.tonal.latest(chroma::WINDOW)
    }

    /// The peaks that the latest chroma was made of.
    pub fn partials(&self) -> &[Partial] {
        &self.chroma.partials
    }

    /// Whether the latest frame's pitch is its own, and not kept from the frame before.
    pub fn has_new_pitch(&self) -> bool {
        self.hops % PITCH_EVERY == 1
    }

    /// Whether new partials came with the latest frame.
    pub fn has_new_partials(&self) -> bool {
        self.hops % CHROMA_EVERY == 2
    }

    /// Says whether the hop is complete.
    fn fill_hop(&mut self) -> bool {
        let mut fresh = [0.0; HOP];
        let count = self.intake.drain(&mut fresh[self.filled..]);
        let steps = (self.filled as i32..).zip(&fresh[self.filled..]);
        for (out, (step, sample)) in self.sound.append(count).iter_mut().zip(steps) {
            *out = sample - (self.offset + self.drift * step as f32);
        }
        self.filled = (self.filled + count) % HOP;
        count > 0 && self.filled == 0
    }

    fn follow_offset(&mut self) {
        self.offset += self.drift * HOP as f32;
        let hop = self.sound.latest(HOP);
        let (mean, power) = (sum(hop) / HOP as f32, dot(hop, hop) / HOP as f32);
        self.drift = OFFSET_RATE * mean / HOP as f32;
        // When a sound stops dead, the estimate itself must not ring on.
        let unfiltered = power + self.offset * (2.0 * mean + self.offset);
        if unfiltered < 0.1 * self.offset * self.offset || power < 1e-18 && self.offset.abs() < 1e-8 {
            (self.offset, self.drift) = (0.0, 0.0);
        }
    }

    fn analyse(&mut self) {
        self.follow_offset();
        let halved = decimator::decimate(&self.decimator, self.sound.latest(decimator::SPAN));
        self.tonal.append(halved.len()).copy_from_slice(&halved);

        let mut power = [0.0; BINS];
        self.periodogram.measure(self.sound.latest(timbre::WINDOW), &mut power);
        self.timbre.describe(&power, &mut self.frame);
        self.frame.spectrum = self.bands.levels(&power);
        self.frame.flux = self.flux.next(&power);
        trace_envelopes(self.sound.latest(Self::DELAY * HOP + 1), &mut self.frame);
        self.restore_level();

        if self.hops.is_multiple_of(PITCH_EVERY) {
            let estimate = self.yin.estimate(self.tonal.latest(yin::SPAN));
            self.frame[Descriptor::PITCH] = estimate.pitch;
            self.frame[Descriptor::PERIODICITY] = estimate.periodicity;
            self.frame.low_pitch = estimate.low_pitch;
        }
        if self.hops % CHROMA_EVERY == 1 {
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
        frame.spectrum.iter_mut().for_each(|level| *level += loss);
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
    let mut sums = [[[0.0; LANES]; STEPS]; 2];
    for step in 0..STEPS {
        let (before, samples) = (&sound[step * STEP..][..STEP], &sound[step * STEP + 1..][..STEP]);
        sums[0][step] = gather(samples, samples, |sample, _| sample * sample);
        sums[1][step] = gather(samples, before, |sample, before| (sample - before) * (sample - before));
    }
    let mut levels = [[0.0; STEPS]; 2];
    for (level, sums) in levels.as_flattened_mut().iter_mut().zip(std::hint::black_box(&sums).as_flattened()) {
        *level = power_to_db(total(sums) / STEP as f32);
    }
    [frame.envelope, frame.edge] = levels;
}
