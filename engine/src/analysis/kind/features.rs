//! What the model of kinds is told about a unit: how its spectrum, level and pitch develop from its attack on.
//! None of it depends on the recording's level. After a change here, fit the model again.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::analysis::frame::{SPECTRUM_BANDS, STEPS, band_at, band_hertz};
use crate::analysis::{Descriptor, Frames};
use crate::level::{hertz_to_pitch, pitch_to_hertz};

pub(in crate::analysis) const FEATURES: usize = 330;

/// Frames from the attack at which the stages of a sound begin and end.
const STAGES: [usize; 9] = [0, 2, 4, 7, 12, 20, 35, 70, 180];
/// Frames this many dB below the peak are before the attack, or after the end.
const BEFORE_DB: f32 = 25.0;
const AFTER_DB: f32 = 48.0;
/// Bands count from this many dB below the peak.
const RANGE_DB: f32 = 75.0;
/// Within a stage the bands above these are taken in pairs.
const SINGLE_BANDS: usize = 8;
const HARMONICS: usize = 8;

type Features = ArrayVec<f32, FEATURES>;
type Levels = [f32; SPECTRUM_BANDS];

/// The audible part of a unit.
struct Sound<'a> {
    frames: &'a Frames,
    span: Range<usize>,
    /// Its loudest frame, in dB.
    peak: f32,
}

/// `inner` is the unit's frames, and `first_millisecond` its start.
pub(in crate::analysis) fn features(frames: &Frames, inner: Range<usize>, first_millisecond: usize) -> Features {
    // A cut falls just before its attack, so the frame on it belongs to the unit too.
    let inner = (first_millisecond.div_ceil(STEPS)).min(inner.start)..inner.end;
    let peak = inner.clone().map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max);
    let within = |db: f32| move |frame: &usize| frames.loudness(*frame) > peak - db;
    let start = inner.clone().find(within(BEFORE_DB)).unwrap_or(inner.start);
    let end = inner.clone().rfind(within(AFTER_DB)).unwrap_or(start) + 1;
    let sound = Sound { frames, span: start..end, peak };

    let mut out = Features::new();
    let (pitch, voiced) = sound.pitch();
    let spectrum = sound.stages(pitch, &mut out);
    out.extend(spectrum);
    harmonics(&spectrum, pitch, voiced, &mut out);
    sound.attack(first_millisecond, &mut out);
    sound.decay(&mut out);
    sound.motion(pitch, &mut out);
    out.extend([pitch * voiced, voiced]);
    out
}

impl Sound<'_> {
    /// Each frame up to the last stage's end, or fewer where they are many.
    fn sample(&self, from: usize, to: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        (self.span.start + from..self.span.end.min(self.span.start + to)).step_by(1 + (to - from) / 24)
    }

    /// From 1 at the peak, halving every 10 dB.
    fn weight(&self, frame: usize) -> f32 {
        (0.1 * (self.frames.loudness(frame) - self.peak)).exp2()
    }

    fn levels(&self, frame: usize) -> Levels {
        self.frames.spectrum(frame).map(|level| (level - self.peak + RANGE_DB).max(0.0))
    }

    /// The median pitch, and the share of the frames that have one.
    fn pitch(&self) -> (f32, f32) {
        let early = || self.sample(0, 20).chain(self.sample(20, 100));
        let mut pitches: ArrayVec<f32, 48> = early().filter_map(|frame| self.frames.pitch(frame)).collect();
        let (count, all) = (pitches.len(), early().count());
        let median = if count == 0 { 0.0 } else { crate::statistics::nth_smallest(&mut pitches, count / 2) };
        (median, count as f32 / all as f32)
    }

    /// Adds the means of each stage, which are 0 after the sound's end. Gives the spectrum of the whole.
    fn stages(&self, pitch: f32, out: &mut Features) -> Levels {
        let (mut whole, mut total) = ([0.0; SPECTRUM_BANDS], f32::MIN_POSITIVE);
        for &[from, to] in STAGES.array_windows() {
            let (mut spectrum, mut values, mut count) = ([0.0; SPECTRUM_BANDS], [0.0; 5], 0.0f32);
            for frame in self.sample(from, to) {
                let (levels, weight) = (self.levels(frame), self.weight(frame));
                for band in 0..SPECTRUM_BANDS {
                    spectrum[band] += levels[band];
                    whole[band] += weight * levels[band];
                }
                let own = [
                    (self.frames.loudness(frame) - self.peak + AFTER_DB).max(0.0),
                    self.frames.value(frame, Descriptor::PERIODICITY).powi(4),
                    self.frames.value(frame, Descriptor::FLATNESS).max(0.0).sqrt(),
                    self.frames.pitch(frame).map_or(0.0, |own| (own - pitch).clamp(-3.0, 3.0)),
                    // The first frames' flux tells of what came before the unit.
                    if from < STAGES[2] { 0.0 } else { self.frames.onset_strength(frame).max(0.0).sqrt() },
                ];
                values.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
                (count, total) = (count + 1.0, total + weight);
            }
            let pairs = spectrum[SINGLE_BANDS..].as_chunks().0.iter().map(|[low, high]| 0.5 * (low + high));
            let sums = spectrum[..SINGLE_BANDS].iter().copied().chain(pairs).chain(values);
            out.extend(sums.map(|sum| sum / count.max(1.0)));
        }
        whole.map(|sum| sum / total)
    }

    /// The first 48 ms of the envelope, in which a clap's hands land one after another.
    fn attack(&self, first_millisecond: usize, out: &mut Features) {
        const STEP: usize = 2;
        const COUNT: usize = 24;
        let centre = self.span.start * STEPS;
        let opening = centre.saturating_sub(STEPS).max(first_millisecond)..centre + 60;
        let top = opening.clone().map(|at| self.frames.edge(at)).fold(f32::MIN, f32::max);
        let begin = opening.clone().find(|&at| self.frames.edge(at) > top - 20.0).unwrap_or(centre);
        let level = |at: usize| if at < (self.span.end + 1) * STEPS { self.frames.edge(at) - top } else { f32::MIN };
        out.extend((0..COUNT).map(|i| level(begin + STEP * i).max(level(begin + STEP * i + 1)).clamp(-40.0, 6.0)));
    }

    /// How long it takes to rise and to fall, and how loud it still is at its end.
    fn decay(&self, out: &mut Features) {
        let within = |db: f32| move |frame: usize| self.frames.loudness(frame) > self.peak - db;
        let rise = |db| self.span.clone().position(within(db)).unwrap_or(0);
        let fall = |db| self.span.clone().rposition(within(db)).unwrap_or(0);
        let times = [rise(8.0), rise(3.0), rise(0.5), fall(6.0), fall(12.0), fall(20.0), fall(32.0), self.span.len()];
        out.extend(times.map(|frames| (frames.min(1000) as f32 + 1.0).ln()));
        out.push(self.frames.loudness(self.span.end - 1) - self.peak);
    }

    /// How much each part of the spectrum and the pitch waver after the attack: noise flickers, and partials do not.
    fn motion(&self, pitch: f32, out: &mut Features) {
        let (mut flicker, mut values, mut total) = ([0.0; SPECTRUM_BANDS], [0.0; 5], 1e-3);
        for frame in self.sample(3, 15).chain(self.sample(15, 120)).filter(|frame| frame + 4 < self.span.end) {
            let [first, middle, last] = [0, 2, 4].map(|later| self.levels(frame + later));
            let weight = self.weight(frame);
            for band in 0..SPECTRUM_BANDS {
                flicker[band] += weight * (first[band] + last[band] - 2.0 * middle[band]).abs();
            }
            let [a, b, c] = [0, 2, 4].map(|later| self.frames.loudness(frame + later));
            let apart =
                |from: Option<f32>| Some((self.frames.pitch(frame)? - from?).abs().min(2.0)).filter(|_| pitch > 0.0);
            let own = [
                (a + c - 2.0 * b).abs(),
                apart(self.frames.pitch(frame + 4)).unwrap_or(0.0),
                apart(Some(pitch)).unwrap_or(0.0),
                1.0 - self.frames.value(frame, Descriptor::PERIODICITY),
                (0..12).map(|class| self.frames.value(frame, Descriptor::chroma(class))).sum::<f32>() - 1.0,
            ];
            values.iter_mut().zip(own).for_each(|(sum, own)| *sum += weight * own);
            total += weight;
        }
        let groups = flicker.as_chunks::<4>().0.iter().map(|group| group.iter().sum::<f32>());
        out.extend(groups.chain(values).map(|sum| ((sum / total).max(0.0) + 0.003).ln()));
    }
}

/// The first harmonics beside the strongest of them, which tell an instrument at any pitch.
fn harmonics(spectrum: &Levels, pitch: f32, voiced: f32, out: &mut Features) {
    let level = |harmonic: usize| {
        let band = band_at(pitch_to_hertz(pitch) * (harmonic + 1) as f32).max(0.0) as usize;
        spectrum.iter().skip(band).take(2).fold(0.0, |top, &level| level.max(top))
    };
    let levels: [f32; HARMONICS] = std::array::from_fn(level);
    let top = levels.into_iter().fold(0.0, f32::max);
    out.extend(levels.map(|level| voiced * (level - top).max(-45.0)));
}

/// The pitch round which the power of a unit's first quarter second gathers, its click aside. For a drum that is its
/// tuning, though it has no pitch to play a note by.
pub(super) fn resonance(frames: &Frames, inner: Range<usize>) -> f32 {
    let mut levels = [0.0; SPECTRUM_BANDS];
    for frame in (inner.start + 2.min(inner.len() - 1)..inner.end).take(24).step_by(2) {
        levels.iter_mut().zip(frames.spectrum_power(frame)).for_each(|(sum, power)| *sum += power);
    }
    let top = levels.into_iter().fold(f32::MIN_POSITIVE, f32::max);
    let weights = levels.map(|power| (power / top).powi(2));
    let centre =
        (0..).zip(weights).map(|(band, weight)| band as f32 * weight).sum::<f32>() / weights.iter().sum::<f32>();
    hertz_to_pitch(band_hertz(centre))
}
