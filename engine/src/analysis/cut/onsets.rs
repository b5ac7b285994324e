//! Finds where sounds begin: at peaks of the onset strength and, in a solo line, where the pitch steps.

use std::ops::Range;

use super::notes::Note;
use super::place;
use crate::analysis::{Descriptor, Frames};

/// A peak must exceed this many dB of flux, and these shares of the mean over its moment and over its passage.
const MARGIN: f32 = 0.12;
const MOMENT: Surroundings = Surroundings { before: 10, after: 7, share: 0.5 };
const PASSAGE: Surroundings = Surroundings { before: 100, after: 100, share: 0.9 };
/// It must also be this many times the background, which steady noise seldom is.
const ABOVE_NOISE: f32 = 2.5;
/// A passage this periodic is one voice.
const SOLO: f32 = 0.94;
/// In a solo line, events within this many frames are one onset: a tongue or a bow is heard before its note.
const SAME_NOTE: usize = 11;
/// What a peak needs in addition when a note goes on through it, as under vibrato or in its release.
const HELD_MARGIN: f32 = 0.85;

struct Surroundings {
    before: usize,
    after: usize,
    share: f32,
}

/// The beginning of a sound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    pub frame: usize,
    /// Where to cut, in milliseconds.
    pub cut: usize,
    /// How many times over its peak of onset strength clears the threshold; 0 if there was none.
    pub salience: f32,
    pub changes_pitch: bool,
}

/// Running sums, for means over any stretch.
pub(super) struct Sums(Vec<f64>);

impl Sums {
    pub fn of(values: impl Iterator<Item = f32>) -> Self {
        let sums = values.scan(0.0, |sum, value| {
            *sum += f64::from(value);
            Some(*sum)
        });
        Self(std::iter::once(0.0).chain(sums).collect())
    }

    pub fn over(&self, frames: Range<usize>) -> f32 {
        (self.0[frames.end] - self.0[frames.start]) as f32
    }
}

pub(super) struct Finder<'a> {
    frames: &'a Frames,
    strength: Vec<f32>,
    sums: Sums,
    /// Multiplies the threshold.
    caution: f32,
}

impl<'a> Finder<'a> {
    pub fn new(frames: &'a Frames, sensitivity: f32) -> Self {
        let strength: Vec<f32> = (0..frames.len()).map(|frame| frames.onset_strength(frame)).collect();
        Self { frames, sums: Sums::of(strength.iter().copied()), strength, caution: caution(sensitivity) }
    }

    fn around(&self, frame: usize, before: usize, after: usize) -> Range<usize> {
        frame.saturating_sub(before)..self.frames.len().min(frame + after + 1)
    }

    /// The frames at which a solo line moves from one of these notes to the next.
    pub fn steps(&self, notes: &[Note]) -> Vec<usize> {
        // A chord's common period jumps by octaves and more as its notes fade.
        const WIDEST: f32 = 11.0;
        let is_step = |[from, to]: &&[Note; 2]| {
            to.follows(from) && (to.pitch - from.pitch).abs() < WIDEST && self.is_solo(to.frames.start + 5)
        };
        notes.array_windows().filter(is_step).map(|[from, to]| to.start_after(from)).collect()
    }

    /// The attacks and the `steps`, in order. A step and an attack that are near each other are one onset.
    pub fn onsets(&self, steps: &[usize]) -> Vec<Onset> {
        let mut onsets: Vec<Onset> = Vec::new();
        for frame in 0..self.frames.len() {
            let Some((onset, solo)) = self.attack_at(frame, steps) else { continue };
            match onsets.last_mut().filter(|last| solo && frame <= last.frame + SAME_NOTE) {
                Some(last) if self.strength[frame] > self.strength[last.frame] => *last = onset,
                Some(_) => {}
                None => onsets.push(onset),
            }
        }
        let attacks: Vec<usize> = onsets.iter().map(|onset| onset.frame).collect();
        let legato = steps.iter().filter(|&&step| nearest(&attacks, step, SAME_NOTE + 1).is_none());
        let onset = |&frame| Onset { frame, cut: place::at_frame(frame), salience: 0.0, changes_pitch: true };
        onsets.extend(legato.map(onset));
        onsets.sort_by_key(|onset| onset.cut);
        onsets
    }

    /// The attack that peaks in this frame, and whether it is in a solo line.
    fn attack_at(&self, frame: usize, steps: &[usize]) -> Option<(Onset, bool)> {
        let strength = self.strength[frame];
        if strength < MARGIN * self.caution || self.strength[self.around(frame, 2, 2)].iter().any(|&s| s > strength) {
            return None;
        }
        let mean = |Surroundings { before, after, share }| {
            let frames = self.around(frame, before, after);
            share * self.sums.over(frames.clone()) / frames.len() as f32
        };
        let mut threshold = self.caution * (MARGIN + mean(MOMENT) + mean(PASSAGE));
        if strength <= threshold {
            return None;
        }
        threshold = threshold.max(self.caution * ABOVE_NOISE * self.background(frame));
        let solo = self.is_solo(frame);
        if solo && nearest(steps, frame, 5).is_none() && self.note_goes_on(frame) {
            threshold += self.caution * HELD_MARGIN;
        }
        (strength > threshold).then(|| {
            let step = nearest(steps, frame, SAME_NOTE + 1);
            let cut = place::before_attack(self.frames, frame, step);
            (Onset { frame, cut, salience: strength / threshold, changes_pitch: step.is_some() }, solo)
        })
    }

    /// The onset strength between the onsets near this frame: the mean of what lies below the mean.
    fn background(&self, frame: usize) -> f32 {
        let near = self.around(frame, 24, 24);
        let mean = self.sums.over(near.clone()) / near.len() as f32;
        let below =
            |(sum, count), &strength| if strength <= mean { (sum + strength, count + 1.0) } else { (sum, count) };
        let (sum, count) = self.strength[near].iter().fold((0.0, f32::MIN_POSITIVE), below);
        sum / count
    }

    /// The level holds and the waveform repeats undisturbed, or the level falls.
    fn note_goes_on(&self, frame: usize) -> bool {
        const NEW_NOTE_DB: f32 = 5.0;
        let frames = self.frames;
        let levels = |before, after| self.around(frame, before, after).map(|frame| frames.loudness(frame));
        let rise = levels(0, 5).fold(f32::MIN, f32::max) - levels(5, 0).fold(f32::MAX, f32::min);
        let across = self.around(frame, 3, 4);
        let fall = frames.loudness(across.start) - frames.loudness(across.end - 1);
        let repeats = self.around(frame, 2, 3).all(|frame| frames.value(frame, Descriptor::PERIODICITY) > 0.9);
        (rise < NEW_NOTE_DB && repeats) || (rise < 2.0 * NEW_NOTE_DB && fall > NEW_NOTE_DB)
    }

    pub fn is_solo(&self, frame: usize) -> bool {
        let excess = |frame| self.frames.amplitude(frame) * (self.frames.value(frame, Descriptor::PERIODICITY) - SOLO);
        self.around(frame, 20, 20).map(excess).sum::<f32>() > 0.0
    }
}

/// What a sensitivity multiplies thresholds by.
pub(super) fn caution(sensitivity: f32) -> f32 {
    // Below about 0.7 of the usual threshold, steady noise is all onsets.
    if sensitivity > 0.5 { 1.3 - 0.6 * sensitivity.min(1.0) } else { (2.0 - 4.0 * sensitivity.max(0.0)).exp2() }
}

/// The one of `sorted` nearest to `frame`, if it is within `reach`.
fn nearest(sorted: &[usize], frame: usize, reach: usize) -> Option<usize> {
    let next = sorted.partition_point(|&other| other < frame);
    let neighbours = sorted[next.saturating_sub(1)..].iter().take(2).copied();
    neighbours.min_by_key(|other| other.abs_diff(frame)).filter(|other| other.abs_diff(frame) <= reach)
}
