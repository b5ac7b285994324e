//! Follows the tempo through a passage: a Viterbi path through its tempogram, which may drift and now and then jump.

use std::ops::Range;

use super::Recording;
use super::tempo::{self, LONGEST_LAG, Salience, TEMPOS, dot};

/// Frames in a column of the tempogram.
const BLOCK: usize = 200;
/// The path goes through tempos without their octaves, so that a half-time passage is no change.
const OCTAVE: usize = TEMPOS / 2;
/// The most steps that the tempo drifts from one block to the next, and the cost of their square.
const MOST_DRIFT: usize = 16;
const DRIFT: f32 = 0.002;
/// The cost of a jump. A few bars in a new tempo outweigh it, and a fill does not.
const JUMP: f32 = 2.0;

/// A stretch in which the tempo does not jump.
pub(super) struct Run {
    pub frames: Range<usize>,
    /// Seconds from beat to beat, in each block.
    pub periods: Vec<f64>,
}

impl Run {
    /// It holds on either side of the run too.
    pub fn period_at(&self, frame: usize) -> f64 {
        self.periods[(frame.saturating_sub(self.frames.start) / BLOCK).min(self.periods.len() - 1)]
    }

    pub fn mean_period(&self) -> f64 {
        self.periods.iter().sum::<f64>() / self.periods.len() as f64
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { frames: self.frames.clone(), periods: self.periods.iter().map(|period| period * factor).collect() }
    }
}

pub(super) fn runs(recording: &Recording, span: Range<usize>) -> Vec<Run> {
    let columns = columns(recording, span.clone());
    let path = best_path(&columns);
    let (mut runs, mut first) = (Vec::new(), 0);
    for steps in path.chunk_by(|a, b| (a - b).unsigned_abs() <= MOST_DRIFT) {
        let columns = &columns[first..first + steps.len()];
        // The path may have drifted out of its octave.
        let octaves = (-2..=2).map(|octave| octave * OCTAVE as isize - steps[0] + steps[0].rem_euclid(OCTAVE as isize));
        let salience = |shift: &isize| -> f32 {
            steps
                .iter()
                .zip(columns)
                .filter_map(|(step, column)| column.0.get(usize::try_from(step + shift).ok()?))
                .sum()
        };
        let shift = octaves.max_by(|a, b| salience(a).total_cmp(&salience(b))).filter(|shift| salience(shift) > 0.0);
        let tempo = |step: &isize| shift.map_or(tempo::PREFERRED, |shift| tempo::tempo((step + shift) as f32));
        let periods = steps.iter().map(|step| 60.0 / f64::from(tempo(step).clamp(30.0, 400.0))).collect();
        let frames = span.start + first * BLOCK..span.end.min(span.start + (first + steps.len()) * BLOCK);
        first += steps.len();
        runs.push(Run { frames, periods });
    }
    runs
}

/// Each block's salience, from the pairs of frames that lie either side of it.
fn columns(recording: &Recording, span: Range<usize>) -> Vec<Salience> {
    /// A quiet passage is raised to at most so many times its power.
    const MOST_RAISED: f32 = 8.0;
    let bands = tempo::weighted_accents(recording, span.clone());
    let product = |frames: Range<usize>, lag: usize| -> f32 {
        let end = span.len().saturating_sub(lag).min(frames.end.saturating_sub(lag / 2));
        let start = frames.start.saturating_sub(lag / 2).min(end);
        let of = |(band, weight): &(Vec<f32>, f32)| weight * dot(&band[start..end], &band[start + lag..end + lag]);
        if start < end { bands.iter().map(of).sum() } else { 0.0 }
    };
    let power = |frames: Range<usize>| product(frames.clone(), 0) / frames.len() as f32;
    let least = power(0..span.len()) / MOST_RAISED + 1e-9;
    let column = |start: usize| {
        let power = power(start.saturating_sub(2 * BLOCK)..span.len().min(start + 3 * BLOCK)).max(least);
        let correlation: Vec<f32> =
            (0..LONGEST_LAG).map(|lag| product(start..start + BLOCK, lag) / (power * BLOCK as f32)).collect();
        Salience::of_correlation(&correlation)
    };
    (0..span.len()).step_by(BLOCK).map(column).collect()
}

/// Each block's tempo, in steps. A drift goes on past the ends of the octave.
fn best_path(columns: &[Salience]) -> Vec<isize> {
    let best = |scores: &[f32]| (0..OCTAVE).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    let (mut scores, mut origins) = (vec![0.0; OCTAVE], Vec::with_capacity(columns.len()));
    for column in columns {
        let leader = best(&scores);
        let arrive = |step: usize| {
            let drifts = (0..=2 * MOST_DRIFT).map(|offset| {
                let from = (step + OCTAVE + offset - MOST_DRIFT) % OCTAVE;
                (scores[from] - DRIFT * offset.abs_diff(MOST_DRIFT).pow(2) as f32, from)
            });
            let (score, from) = drifts.fold((scores[leader] - JUMP, leader), |a, b| if b.0 > a.0 { b } else { a });
            let salience = column.0[step].max(column.0[step + OCTAVE]);
            (score - scores[leader] + salience, from as u16)
        };
        let (next, from): (Vec<f32>, Vec<u16>) = (0..OCTAVE).map(arrive).unzip();
        scores = next;
        origins.push(from);
    }
    let trace = |step: &mut isize, origin: &Vec<u16>| {
        let (own, half) = (step.rem_euclid(OCTAVE as isize), OCTAVE as isize / 2);
        let moved = (origin[own as usize] as isize - own + half).rem_euclid(OCTAVE as isize) - half;
        Some(std::mem::replace(step, *step + moved))
    };
    let mut path: Vec<isize> = origins.iter().rev().scan(best(&scores) as isize, trace).collect();
    path.reverse();
    path
}
