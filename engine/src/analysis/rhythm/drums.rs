//! Finds where drums play alone. Drums jump up and die away, and have few steady partials, always the same ones.

use std::ops::Range;

use crate::analysis::frame::Periodogram;
use crate::analysis::{Descriptor, Edition, Frames};
use crate::decode::Audio;
use crate::level::db_to_gain;

/// Frames in a window, and from one window to the next.
const WINDOW: usize = 300;
const STEP: usize = 100;
/// A section is at least this many windows in a row.
const FEWEST_WINDOWS: usize = 3;
/// A window passes for drums with up to about this many seconds of other sound at one end.
const SPILL: f64 = 0.75;
/// The log odds it takes to change between drums and other sound, and the most that one window can add.
const CHANGE: f32 = 2.0;
const CERTAIN: f32 = 3.0;
/// The mean log odds that a section needs. Clipped chords are doubtful throughout; drums only in places.
const CONVINCING: f32 = 1.0;
/// A window this many dB below the loudest says nothing.
const SILENT: f32 = 35.0;

/// Seconds: long enough to tell a bass note's partials apart.
const SPECTRUM: f64 = 0.0929;
/// Bins, 10.8 Hz apart: the range of the bass, and that of chords and melody.
const BASS: Range<usize> = 4..28;
const CHORDS: Range<usize> = 28..130;
/// A partial stands out from the mean of this many bins either side.
const SURROUND: usize = 7;

/// Logistic regression of "drums alone" on [`Window::measures`], with the bias last. `fit/drums.py` fits it.
const WEIGHTS: [f32; 10] = include!("drum_weights.in");
/// Projects of format 1 keep the sections that these found.
const FIRST_WEIGHTS: [f32; 10] = [-0.33, -0.44, -1.08, -1.23, -0.58, 0.58, 5.6, 0.49, 1.22, 4.2];
/// About the most that drums reach. Plucked notes go further, and are no more like drums for it.
const MOST_FALLING: f32 = 0.5;
const MOST_SPIKINESS: f32 = 2.8;

/// Seconds. A recording too short for three windows is judged whole.
pub(super) fn sections(audio: &Audio, frames: &Frames, edition: Edition) -> Vec<Range<f64>> {
    let spectra = Spectra::of(audio, frames);
    let weights = if edition == Edition::First { FIRST_WEIGHTS } else { WEIGHTS };
    let odds = |span: Range<usize>| Window { frames, spectra: &spectra, span }.odds(weights);
    if frames.len() < WINDOW + (FEWEST_WINDOWS - 1) * STEP {
        return odds(0..frames.len()).filter(|&odds| odds > 0.0).map(|_| 0.0..audio.seconds()).into_iter().collect();
    }
    let count = (frames.len() - WINDOW) / STEP + 1;
    let odds: Vec<Option<f32>> = (0..count).map(|window| odds(window * STEP..window * STEP + WINDOW)).collect();
    let (mut sections, mut next) = (Vec::new(), 0);
    for run in smooth(&odds).chunk_by(|a, b| a == b) {
        let windows = next..next + run.len();
        next = windows.end;
        let mean = weighted_mean(odds[windows.clone()].iter().flatten().map(|&odds| (1.0, odds)));
        if run[0] && run.len() >= FEWEST_WINDOWS && mean > CONVINCING {
            let start = if windows.start == 0 { 0.0 } else { (windows.start * STEP) as f64 * Frames::HOP + SPILL };
            let end = ((windows.end - 1) * STEP + WINDOW) as f64 * Frames::HOP - SPILL;
            sections.push(start..if windows.end == count { audio.seconds() } else { end });
        }
    }
    sections
}

/// What the weights are fitted to: the measures of each window that is not silent.
pub(in crate::analysis) fn measures(audio: &Audio, frames: &Frames) -> Vec<[f32; 9]> {
    let spectra = Spectra::of(audio, frames);
    let starts = (0..frames.len()).step_by(STEP).filter(|start| start + WINDOW <= frames.len());
    starts.filter_map(|start| Window { frames, spectra: &spectra, span: start..start + WINDOW }.measures()).collect()
}

/// The likeliest verdicts, given that music seldom changes between drums and other sound.
fn smooth(odds: &[Option<f32>]) -> Vec<bool> {
    /// Long silence is not drums, but a pause or a last ring stays with them.
    const SILENCE: f32 = -0.3;
    // How much better the best path to "drums" is than that to "other", window by window.
    let lead = |lead: &mut f32, odds: &Option<f32>| {
        *lead = lead.clamp(-CHANGE, CHANGE) + odds.map_or(SILENCE, |odds| odds.clamp(-CERTAIN, CERTAIN));
        Some(*lead)
    };
    let leads: Vec<f32> = odds.iter().scan(0.0, lead).collect();
    let mut verdicts = vec![false; odds.len()];
    let mut later = None;
    for (verdict, lead) in verdicts.iter_mut().zip(leads).rev() {
        *verdict = later.filter(|_| lead.abs() <= CHANGE).unwrap_or(lead > 0.0);
        later = Some(*verdict);
    }
    verdicts
}

/// Spectra at half-overlapping times: each bin's dB above its surroundings, and the whole's weight.
struct Spectra {
    peaks: Vec<[f32; CHORDS.end]>,
    weights: Vec<f32>,
    /// Frames from one to the next.
    hop: f64,
    /// The loudest frame, in dB.
    loudest: f32,
}

impl Spectra {
    fn of(audio: &Audio, frames: &Frames) -> Self {
        let loudest = (0..frames.len()).map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max);
        let floor = db_to_gain(loudest - 80.0).powi(2);
        let size = ((SPECTRUM * f64::from(audio.rate()) / 128.0).round() as usize).max(1) * 128;
        let hop = (size / 2) as f64 / f64::from(audio.rate()) / Frames::HOP;
        let mut spectra = Self { peaks: Vec::new(), weights: Vec::new(), hop, loudest };
        let (mut periodogram, mut left, mut right) = (Periodogram::new(size), vec![0.0; size], vec![0.0; size]);
        for centre in (0..audio.frames()).step_by(size / 2) {
            audio.read(0, centre as i64 - size as i64 / 2, &mut left);
            audio.read(1, centre as i64 - size as i64 / 2, &mut right);
            left.iter_mut().zip(&right).for_each(|(left, right)| *left = left.midpoint(*right));
            let mut power = [0.0; 400];
            periodogram.measure(&left, &mut power);
            let levels: [f32; CHORDS.end + SURROUND] = std::array::from_fn(|bin| 10.0 * (power[bin] + floor).log10());
            spectra.weights.push(power.iter().sum::<f32>().powf(0.25));
            spectra.peaks.push(std::array::from_fn(|bin| {
                let around = &levels[bin.saturating_sub(SURROUND)..=bin + SURROUND];
                levels[bin] - around.iter().sum::<f32>() / around.len() as f32
            }));
        }
        spectra
    }

    /// How strong the partials are that last from one spectrum to the next but one, and how much of that is in
    /// partials that come and go, as notes do and a snare's ring does not. Both are logarithms.
    fn partials(&self, frames: &Range<usize>, bins: Range<usize>) -> [f32; 2] {
        /// In dB squared: what noise gives by chance.
        const NOISE: f32 = 3.0;
        let [from, to] =
            [frames.start, frames.end].map(|frame| ((frame as f64 / self.hop) as usize).min(self.peaks.len()));
        let (peaks, weights) = (&self.peaks[from..to], &self.weights[from..to]);
        let lasting = weighted_mean((2..peaks.len()).map(|at| {
            let product: f32 = bins.clone().map(|bin| peaks[at][bin] * peaks[at - 2][bin]).sum();
            (weights[at].min(weights[at - 2]), product / bins.len() as f32)
        }));
        let mean = |bin: usize| weighted_mean(weights.iter().zip(peaks).map(|(&weight, peaks)| (weight, peaks[bin])));
        let fixed = bins.clone().map(|bin| mean(bin).powi(2)).sum::<f32>() / bins.len() as f32;
        [lasting, lasting - fixed].map(|strength| (strength.max(0.0) + NOISE).ln())
    }
}

struct Window<'a> {
    frames: &'a Frames,
    spectra: &'a Spectra,
    span: Range<usize>,
}

impl Window<'_> {
    /// The log odds that drums play alone; none in silence.
    fn odds(&self, [weights @ .., bias]: [f32; 10]) -> Option<f32> {
        Some(bias + self.measures()?.iter().zip(weights).map(|(measure, weight)| measure * weight).sum::<f32>())
    }

    fn measures(&self) -> Option<[f32; 9]> {
        let loudest = self.span.clone().map(|frame| self.frames.loudness(frame)).reduce(f32::max)?;
        if loudest < self.spectra.loudest - SILENT {
            return None;
        }
        let mean = |descriptor: Descriptor| {
            let weight = |frame: usize| db_to_gain(0.5 * (self.frames.loudness(frame) - loudest));
            weighted_mean(self.span.clone().map(|frame| (weight(frame), self.frames.value(frame, descriptor))))
        };
        let [bass, chords] = [BASS, CHORDS].map(|bins| self.spectra.partials(&self.span, bins));
        let ([falling, rise], flatness) = (self.motion(), (mean(Descriptor::FLATNESS) + 0.01).ln());
        let (falling, spikiness) = (falling.min(MOST_FALLING), self.spikiness().min(MOST_SPIKINESS));
        let periodicity = mean(Descriptor::PERIODICITY);
        Some([bass[0], bass[1], chords[0], chords[1], periodicity, flatness, falling, rise, spikiness])
    }

    /// How much more of the time the level below the cymbals falls than rises, and the log of the size of its rises.
    fn motion(&self) -> [f32; 2] {
        const LAG: usize = 4;
        let level = |frame: usize| {
            let [low, middle, _] = self.frames.band_levels(frame).map(db_to_gain);
            20.0 * low.hypot(middle).log10()
        };
        let levels: Vec<f32> = self.span.clone().map(level).collect();
        let floor = levels.iter().copied().fold(f32::MIN, f32::max) - 50.0;
        let changes = || levels.iter().zip(levels.iter().skip(LAG)).map(|(then, now)| now.max(floor) - then.max(floor));
        let falling =
            weighted_mean(changes().map(|change| (1.0, if change.abs() > 0.5 { -change.signum() } else { 0.0 })));
        let rise = weighted_mean(changes().map(|change| (1.0, change.max(0.0).powi(2)))).sqrt();
        [falling, (rise + 0.1).ln()]
    }

    /// The log of how far the onset strength is gathered into a few frames.
    fn spikiness(&self) -> f32 {
        let moment = |power: i32| {
            weighted_mean(self.span.clone().map(|frame| (1.0, self.frames.onset_strength(frame).powi(power))))
        };
        (moment(2) / (moment(1).powi(2) + 1e-9)).max(1.0).ln()
    }
}

/// Of weights and values; 0 if there is no weight.
fn weighted_mean(pairs: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (total, sum) = pairs.fold((0.0, 0.0), |(total, sum), (weight, value)| (total + weight, sum + weight * value));
    sum / total.max(f32::MIN_POSITIVE)
}
