//! The moments at which a sound might begin, and what the model of onsets is told about each. None of it depends on
//! the recording's level. After a change here, fit the model again.

use arrayvec::ArrayVec;

use super::notes::Note;
use super::onsets::Sums;
use super::place;
use crate::analysis::frame::{SPECTRUM_BANDS, STEPS};
use crate::analysis::{Descriptor, Frames};

pub(in crate::analysis) const FEATURES: usize = 160;

/// Bands count from this many dB below the passage's peak.
const RANGE_DB: f32 = 72.0;
/// A frame this many dB below that peak is no candidate.
const INAUDIBLE_DB: f32 = 60.0;
/// A passage's peak is that of the nearest few blocks of so many frames.
const BLOCK: usize = 50;
/// Spectra are compared between these frames before and after the candidate: for a click, a note and a swell.
const SPANS: [[isize; 2]; 4] = [[-2, 1], [-3, 4], [-5, 9], [-9, -3]];

type Features = ArrayVec<f32, FEATURES>;

pub(in crate::analysis) struct Candidates<'a> {
    frames: &'a Frames,
    /// The onset strength, and its running sums.
    strength: Vec<f32>,
    sums: Sums,
    /// The loudest frame of each block.
    peaks: Vec<f32>,
    /// The frames on which the notes of the pitch curve begin.
    note_starts: Vec<usize>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(frames: &'a Frames, notes: &[Note]) -> Self {
        let strength: Vec<f32> = (0..frames.len()).map(|frame| frames.onset_strength(frame).max(0.0)).collect();
        let peak = |first: usize| {
            (first..frames.len().min(first + BLOCK)).map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max)
        };
        let later = notes.array_windows().map(|[before, note]: &[Note; 2]| note.start_after(before));
        Self {
            frames,
            sums: Sums::of(strength.iter().copied()),
            strength,
            peaks: (0..frames.len()).step_by(BLOCK).map(peak).collect(),
            note_starts: notes.first().map(|note| note.frames.start).into_iter().chain(later).collect(),
        }
    }

    /// Every peak of the onset strength, however small, that is not in silence.
    pub fn all(&self) -> impl Iterator<Item = usize> {
        (0..self.frames.len()).filter(|&frame| {
            let is_above = |offset| self.strength[frame] > self.strength_at(frame, offset);
            [-2, -1].into_iter().all(is_above)
                && [1, 2].into_iter().all(|offset| self.strength[frame] >= self.strength_at(frame, offset))
                && self.loudness(frame, 2) > self.peak(frame) - INAUDIBLE_DB
        })
    }

    /// A recording is taken to have silence before it, and to go on as it ends.
    fn at(&self, frame: usize, offset: isize) -> Option<usize> {
        frame.checked_add_signed(offset).map(|frame| frame.min(self.frames.len() - 1))
    }

    fn strength_at(&self, frame: usize, offset: isize) -> f32 {
        *frame.checked_add_signed(offset).and_then(|frame| self.strength.get(frame)).unwrap_or(&0.0)
    }

    fn loudness(&self, frame: usize, offset: isize) -> f32 {
        self.at(frame, offset).map_or(f32::MIN, |frame| self.frames.loudness(frame))
    }

    fn peak(&self, frame: usize) -> f32 {
        let block = frame / BLOCK;
        self.peaks[block.saturating_sub(3)..self.peaks.len().min(block + 2)].iter().copied().fold(f32::MIN, f32::max)
    }

    pub fn features(&self, frame: usize) -> Features {
        let mut out = Features::new();
        self.strengths(frame, &mut out);
        self.spectra(frame, &mut out);
        self.pitches(frame, &mut out);
        self.envelope(frame, &mut out);
        out
    }

    fn strengths(&self, frame: usize, out: &mut Features) {
        let compress = |strength: f32| strength.max(0.0).sqrt().sqrt();
        out.extend((-12..=12).map(|offset| compress(self.strength_at(frame, offset))));
        out.extend(self.frames.band_flux(frame).map(compress));
        for [before, after] in [[10, 7], [30, 0], [0, 30], [100, 100]] {
            let span = frame.saturating_sub(before)..self.frames.len().min(frame + after + 1);
            out.push(compress(self.sums.over(span.clone()) / span.len() as f32));
        }
        let near = &self.strength[frame.saturating_sub(40)..self.frames.len().min(frame + 41)];
        out.push(compress(near.iter().copied().fold(0.0, f32::max)));
        out.push(near.iter().filter(|&&other| other >= 0.6 * self.strength[frame]).count() as f32 / near.len() as f32);
    }

    /// What rises and what changes, in ten parts of the spectrum.
    fn spectra(&self, frame: usize, out: &mut Features) {
        let floor = self.peak(frame) - RANGE_DB;
        let levels = |offset| match self.at(frame, offset) {
            Some(frame) => self.frames.spectrum(frame).map(|level| (level - floor).max(0.0)),
            None => [0.0; SPECTRUM_BANDS],
        };
        let mut add = |values: [f32; SPECTRUM_BANDS]| {
            out.extend(values.as_chunks::<4>().0.iter().map(|group| group.iter().sum::<f32>().sqrt()));
        };
        add(levels(1));
        for [from, to] in SPANS {
            let (earlier, before, after) = (levels(from - 2), levels(from), levels(to));
            // A band that only comes back to where it just was, as when partials beat, is not new.
            add(std::array::from_fn(|band| (after[band] - before[band].max(earlier[band])).max(0.0)));
        }
        let (before, after) = (levels(-3), levels(6));
        add(std::array::from_fn(|band| (before[band] - after[band]).max(0.0)));
        let here = self.loudness(frame, 2);
        out.push(here - self.peak(frame));
        let offsets = [-14, -10, -7, -5, -3, -2, -1, 0, 1, 4, 6, 9, 13, 18];
        out.extend(offsets.map(|offset| (self.loudness(frame, offset) - here).clamp(-24.0, 24.0)));
    }

    fn pitches(&self, frame: usize, out: &mut Features) {
        let value =
            |offset, descriptor| self.at(frame, offset).map_or(0.0, |frame| self.frames.value(frame, descriptor));
        out.extend(
            [-14, -8, -4, -2, 0, 2, 4, 8, 14]
                .map(|at| (1.0 - value(at, Descriptor::PERIODICITY)).max(0.0).sqrt().sqrt()),
        );
        let pitch = |offset| self.frames.pitch(self.at(frame, offset)?);
        for [from, to] in [[-2, 2], [-4, 6], [-8, 10], [-14, 16], [-12, -2], [4, 14]] {
            let interval = pitch(from).zip(pitch(to)).map(|(from, to)| (to - from).abs());
            out.push(interval.map_or(-0.5, |interval| interval.min(3.0).sqrt()));
        }
        let chroma = |offset| -> [f32; 12] { std::array::from_fn(|class| value(offset, Descriptor::chroma(class))) };
        let chromas = [-22, -13, -5, 3, 11, 20].map(chroma);
        for [from, to] in [[0, 2], [1, 3], [2, 3], [2, 4], [3, 5], [1, 5]] {
            out.push(
                chromas[from]
                    .iter()
                    .zip(chromas[to])
                    .map(|(from, to)| (to - from).max(0.0).powi(2))
                    .sum::<f32>()
                    .sqrt(),
            );
        }
        let next = self.note_starts.partition_point(|&start| start < frame);
        let nearness =
            |start: Option<&usize>| start.map_or(0.0, |start| 14usize.saturating_sub(start.abs_diff(frame)) as f32);
        out.extend([nearness(self.note_starts[..next].last()), nearness(self.note_starts.get(next))]);
    }

    /// The envelope of the signal's slope, in which a stick shows for a millisecond or two under a ringing cymbal.
    fn envelope(&self, frame: usize, out: &mut Features) {
        const STEP: usize = 3;
        const COUNT: usize = 26;
        let origin = place::at_frame(frame) as isize - 4 * STEPS as isize;
        let level = |at: usize| self.frames.edge((origin + at as isize) as usize);
        let levels: [f32; COUNT] =
            std::array::from_fn(|i| (0..STEP).map(|at| level(STEP * i + at)).fold(f32::MIN, f32::max));
        let top = levels[8..20].iter().copied().fold(f32::MIN, f32::max);
        out.extend(
            levels.map(|level| ((level - top).clamp(-40.0, 20.0) / 3.0).tanh() + (level - top).max(-40.0) / 20.0),
        );
        out.push((top - self.loudness(frame, 1)).clamp(-50.0, 20.0));
        out.push(f32::from(place::before_sharp_attack(self.frames, frame).is_some()));
    }
}
