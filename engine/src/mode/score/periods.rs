//! Pitch-synchronous overlap-add. A window round one period of a unit starts for each period of the wanted pitch.
//! Nothing is resampled, so the formants stay where they are.

use crate::corpus::{Corpus, UnitId};
use crate::level::{pitch_to_hertz, semitones_to_ratio};
use crate::mode::Stage;
use crate::voice::{Grain, Tag, vertex};

/// How much one period may differ from the unit's mean, as a ratio.
const WIDEST_GLIDE: f32 = 1.25;
/// Longer units are marked this far only.
const LONGEST_SECONDS: usize = 4;

/// The mean period in frames.
pub(super) fn period(corpus: &Corpus, unit: UnitId) -> Option<f32> {
    Some(corpus.file_of(unit).audio.rate() as f32 / pitch_to_hertz(corpus.pitch(unit)?))
}

/// The same point in each period, as frames of the file, in order; none for a unit with no pitch. From the
/// highest peak, each is found by its likeness to its neighbour.
pub(super) fn marks(corpus: &Corpus, unit: UnitId) -> Vec<usize> {
    let Some(period) = period(corpus, unit).filter(|&period| period >= 4.0) else { return Vec::new() };
    let (audio, frames) = (&corpus.file_of(unit).audio, &corpus.unit(unit).frames);
    let (shortest, longest) = ((period / WIDEST_GLIDE) as usize, (period * WIDEST_GLIDE) as usize);
    let (half, margin) = (period as usize / 2, 2 * longest);
    let inside = margin..margin + frames.len().min(LONGEST_SECONDS * audio.rate() as usize);
    let mut sound = vec![0.0; inside.end + margin];
    audio.read(0, frames.start as i64 - margin as i64, &mut sound);

    let around = |mark: usize| &sound[mark - half..mark + half];
    let likeness = |mark: usize, other: usize| {
        let sums =
            around(mark).iter().zip(around(other)).fold((0.0, 1e-12), |(ab, bb), (a, b)| (ab + a * b, bb + b * b));
        sums.0 / f32::sqrt(sums.1)
    };
    // Fractions are carried from mark to mark. Whole frames would add up to a drift, which is heard as detuning.
    let neighbour = |exact: f64, direction: isize| {
        let mark = exact.round() as usize;
        let score = |gap: usize| likeness(mark, mark.wrapping_add_signed(direction * gap as isize));
        let (top, gap) = (shortest..=longest).map(|gap| (score(gap), gap)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (fraction, _) = vertex(&[score(gap - 1), top, score(gap + 1)]);
        Some(exact + direction as f64 * (gap as f64 + f64::from(fraction)))
            .filter(|&other| inside.contains(&(other.round() as usize)))
    };
    let peak = inside.clone().max_by(|&a, &b| sound[a].total_cmp(&sound[b])).map(|peak| peak as f64);
    let mut marks: Vec<f64> = std::iter::successors(peak, |&mark| neighbour(mark, -1)).collect();
    marks.reverse();
    marks.extend(std::iter::successors(peak, |&mark| neighbour(mark, 1)).skip(1));
    marks.into_iter().map(|mark| mark.round() as usize - margin + frames.start).collect()
}

/// One period of a unit.
#[derive(Clone, Copy)]
pub(super) struct Window {
    unit: UnitId,
    mark: usize,
    /// In frames.
    period: f32,
}

impl Window {
    /// At the first of the unit's `marks` from `frame` on.
    pub fn near(corpus: &Corpus, unit: UnitId, marks: &[usize], frame: usize) -> Self {
        let mark = marks[marks.partition_point(|&mark| mark < frame).min(marks.len() - 1)];
        Self { unit, mark, period: period(corpus, unit).unwrap_or(1.0) }
    }

    fn seconds(self, stage: &Stage) -> f32 {
        self.period / stage.corpus().file_of(self.unit).audio.rate() as f32
    }

    /// As one of the windows that come every `gap` seconds.
    fn play(self, stage: &mut Stage, start: u64, gap: f32, gain: f32) {
        // Closer windows are narrower, so that only two overlap; sparser ones are louder, so that the level holds.
        let seconds = self.seconds(stage);
        let share = (gap / seconds).min(1.0);
        stage.voices.start(Grain {
            frames: self.mark.saturating_sub((share * self.period).round() as usize)..self.mark,
            gain: gain * (gap / seconds).max(1.0).sqrt(),
            fade_in: share * seconds,
            fade_out: share * seconds,
            tag: Tag(u64::MAX - 1),
            ..Grain::of(stage.corpus(), self.unit, start)
        });
    }
}

/// The train of windows of one line. Audio thread.
#[derive(Default)]
pub(super) struct Pulses {
    /// On the instrument's clock, with the fraction that keeps it in tune.
    next: f64,
    /// The latest window and its gain.
    last: Option<(Window, f32)>,
    /// The last of the unit before, which goes on over a crossfade with this start and length.
    leaving: Option<((Window, f32), u64, u64)>,
}

impl Pulses {
    pub fn next(&self) -> u64 {
        self.next.round() as u64
    }

    /// Another unit takes over at `start`.
    pub fn change(&mut self, start: u64, crossfade: u64) {
        self.next = self.next.max(start as f64);
        self.leaving = self.last.map(|last| (last, start, crossfade));
    }

    /// Plays the next period, `semitones` from the window's own pitch.
    pub fn play(&mut self, stage: &mut Stage, window: Window, gain: f32, semitones: f32) {
        let (now, gap) = (self.next(), window.seconds(stage) / semitones_to_ratio(semitones.clamp(-36.0, 36.0)));
        let mut share = 1.0;
        if let Some(((old, gain), start, length)) = self.leaving.filter(|&(_, start, length)| now < start + length) {
            share = (now - start) as f32 / length as f32;
            old.play(stage, now, gap, gain * (1.0 - share));
        }
        window.play(stage, now, gap, gain * share);
        self.last = Some((window, gain));
        self.next += (f64::from(gap) * stage.clock.rate).max(2.0);
    }
}
