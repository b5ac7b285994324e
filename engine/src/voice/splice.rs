//! Finds where a waveform best continues: a coarse cross-correlation, refined to a fraction of a frame.

use std::ops::RangeInclusive;

use pulp::Arch;

use super::TICK;
use super::correlate::{correlate, energy};
use super::heads::Reader;
use super::tape::{Place, Tape};

/// The most frames compared, and the most searched.
const MAX_FRAMES: usize = 8192;
/// The coarse search runs near this rate, which still resolves the top of a piano.
const COARSE_RATE: u32 = 11_025;
const MAX_STRIDE: usize = 32;
/// Coarse peaks that get a closer look.
const FINALISTS: usize = 3;
/// The likeness given up for a match at the far end of the search from the wanted place.
const PULL: f32 = 0.02;
/// Stands in for the energy of silence.
const FLOOR: f32 = 1e-15;

/// Asks which of `among` sounds most like `from`, over the `window` frames that follow each.
pub(super) struct Search {
    pub from: i64,
    pub window: i64,
    pub among: RangeInclusive<i64>,
    /// Decides between matches that are about as good.
    pub wanted: i64,
}

impl Search {
    fn frames(&self) -> usize {
        self.window.clamp(1, MAX_FRAMES as i64) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    /// From `from` to the match, in frames.
    pub jump: f64,
    /// Their correlation.
    pub likeness: f32,
    /// The match's amplitude over that at `from`.
    pub level: f32,
}

/// Working memory for searches, which all voices share.
pub(super) struct Matcher {
    arch: Arch,
    pattern: [Vec<f32>; 2],
    signal: [Vec<f32>; 2],
    coarse_pattern: Vec<f32>,
    coarse_signal: Vec<f32>,
    scores: Vec<f32>,
}

/// The size of one search.
#[derive(Clone, Copy)]
struct Extent {
    channels: usize,
    window: usize,
    lags: usize,
    stride: usize,
    wanted: f32,
}

impl Extent {
    fn handicap(self, lag: f32) -> f32 {
        PULL * (lag - self.wanted).abs() / self.lags as f32
    }
}

impl Matcher {
    pub fn new() -> Self {
        let buffer = |size: usize| vec![0.0; size * MAX_FRAMES];
        Self {
            arch: Arch::new(),
            pattern: [buffer(1), buffer(1)],
            signal: [buffer(2), buffer(2)],
            coarse_pattern: buffer(1),
            coarse_signal: buffer(2),
            scores: buffer(1),
        }
    }

    /// The mean square of `frames` frames from `start` on.
    pub fn power(&mut self, tape: &Tape, start: i64, frames: i64) -> f32 {
        let buffer = &mut self.pattern[0][..(frames as usize).clamp(1, MAX_FRAMES)];
        let mut sum = FLOOR;
        for channel in 0..tape.channels() {
            tape.read(channel, start, buffer);
            sum += energy(self.arch, buffer);
        }
        sum / buffer.len() as f32
    }

    pub fn find(&mut self, tape: &Tape, search: &Search) -> Match {
        for (channel, pattern) in self.pattern.iter_mut().enumerate().take(tape.channels()) {
            tape.read(channel, search.from, &mut pattern[..search.frames()]);
        }
        self.find_pattern(tape, search)
    }

    /// Like `find`, for the sound of an `other` tape from a place on, at a step for each frame of this one.
    pub fn find_other(
        &mut self,
        tape: &Tape,
        search: &Search,
        other: (&Tape, Place, Place),
        reader: &mut Reader,
    ) -> Match {
        let (other, from, step) = other;
        let mut sound = [[0.0; TICK]; 2];
        for start in (0..search.frames()).step_by(TICK) {
            reader.read(other, from + step * start as i64, step, TICK, &mut sound);
            for (channel, pattern) in self.pattern.iter_mut().enumerate() {
                pattern[start..][..TICK].copy_from_slice(&sound[channel.min(other.channels() - 1)]);
            }
        }
        self.find_pattern(tape, search)
    }

    fn find_pattern(&mut self, tape: &Tape, search: &Search) -> Match {
        let (first, window) = (*search.among.start(), search.frames());
        let lags = (search.among.end() - first + 1).clamp(1, MAX_FRAMES as i64) as usize;
        let stride = ((tape.audio.rate() / COARSE_RATE) as usize).min(window.min(lags) / 16).clamp(1, MAX_STRIDE);
        let wanted = (search.wanted - first).clamp(0, lags as i64) as f32;
        let extent = Extent { channels: tape.channels(), window, lags, stride, wanted };
        let mut energies = [0.0; 2];
        for (channel, sum) in energies.iter_mut().enumerate().take(extent.channels) {
            tape.read(channel, first, &mut self.signal[channel][..window + lags - 1]);
            *sum = energy(self.arch, &self.pattern[channel][..window]);
        }
        // The sum of the channels could cancel, so the coarse search takes the louder.
        let finalists = self.coarse(extent, usize::from(energies[1] > energies[0]));
        let pattern_energy = energies[0] + energies[1] + FLOOR;
        let merit = |found: &Match| found.likeness - extent.handicap(found.jump as f32);
        let best = (finalists.into_iter().flatten())
            .map(|lag| self.refine(extent, lag, pattern_energy))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .unwrap_or_else(|| self.refine(extent, (wanted as usize).min(lags - 1), pattern_energy));
        Match { jump: best.jump + (first - search.from) as f64, ..best }
    }

    /// The lags of the highest peaks of the normalised correlation, at a lower rate.
    fn coarse(&mut self, extent: Extent, channel: usize) -> [Option<usize>; FINALISTS] {
        let (window, lags) = (extent.window / extent.stride, extent.lags / extent.stride);
        let pattern = decimate(&self.pattern[channel], extent.stride, &mut self.coarse_pattern[..window]);
        let signal = decimate(&self.signal[channel], extent.stride, &mut self.coarse_signal[..window + lags - 1]);
        let scores = &mut self.scores[..lags];
        correlate(self.arch, pattern, signal, scores);
        let pattern_norm = (energy(self.arch, pattern) + FLOOR).sqrt();
        let mut sliding = f64::from(energy(self.arch, &signal[..window - 1]));
        for (lag, score) in scores.iter_mut().enumerate() {
            sliding += f64::from(signal[lag + window - 1]).powi(2);
            *score /= pattern_norm * (sliding.max(0.0) as f32 + FLOOR).sqrt();
            sliding -= f64::from(signal[lag]).powi(2);
        }
        let mut best = [(f32::MIN, None); FINALISTS];
        for (before, three) in scores.windows(3).enumerate() {
            if three[1] > three[0] && three[1] >= three[2] {
                let (offset, height) = vertex(three);
                let lag = ((before + 1) as f32 + offset) * extent.stride as f32;
                let merit = height - extent.handicap(lag);
                if merit > best[0].0 {
                    best[0] = (merit, Some(lag.round() as usize));
                    best.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                }
            }
        }
        best.map(|(_, lag)| lag)
    }

    /// The best match near `lag`, at the full rate and in every channel. Its jump counts from the first lag.
    fn refine(&self, extent: Extent, lag: usize, pattern_energy: f32) -> Match {
        let reach = extent.stride / 2 + 1;
        let first = lag.saturating_sub(reach);
        let count = (lag + reach + 1).min(extent.lags) - first;
        let [mut scores, mut energies, mut products] = [[0.0; MAX_STRIDE + 3]; 3];
        for (pattern, signal) in self.pattern.iter().zip(&self.signal).take(extent.channels) {
            let signal = &signal[first..];
            correlate(self.arch, &pattern[..extent.window], signal, &mut products[..count]);
            let mut sliding = energy(self.arch, &signal[..extent.window - 1]);
            for lag in 0..count {
                sliding += signal[lag + extent.window - 1].powi(2);
                scores[lag] += products[lag];
                energies[lag] += sliding.max(0.0) + FLOOR;
                sliding -= signal[lag].powi(2);
            }
        }
        // Without this the peak would lean towards the louder lags, and a low note would drift out of tune.
        scores.iter_mut().zip(&energies[..count]).for_each(|(score, energy)| *score /= energy.sqrt());
        let top = (0..count).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        let inside = top > 0 && top + 1 < count;
        let (offset, height) = if inside { vertex(&scores[top - 1..=top + 1]) } else { (0.0, scores[top]) };
        Match {
            jump: (first + top) as f64 + f64::from(offset),
            likeness: super::tame(height / pattern_energy.sqrt(), 0.0, -1.0..=1.0),
            level: super::tame((energies[top] / pattern_energy).sqrt(), 1.0, 1e-3..=1e3),
        }
    }
}

fn decimate<'a>(signal: &[f32], stride: usize, out: &'a mut [f32]) -> &'a [f32] {
    out.iter_mut().zip(signal.chunks_exact(stride)).for_each(|(out, group)| *out = group.iter().sum());
    out
}

/// The offset from the middle, and the height, of the parabola through a peak and its two neighbours.
pub(crate) fn vertex(three: &[f32]) -> (f32, f32) {
    let slope = 0.5 * (three[2] - three[0]);
    let offset = super::tame(slope / (2.0 * three[1] - three[0] - three[2]), 0.0, -0.5..=0.5);
    (offset, three[1] + 0.5 * slope * offset)
}
