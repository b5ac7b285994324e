//! The single hits that a recording can lend to its own bars, and how its drummer divides a beat.

use super::slices::Slice;
use crate::analysis::{Beat, Drum};
use crate::level::db_to_gain;
use crate::statistics::median;

/// How many takes of a drum are kept, so that a run of strokes is not one sample repeated.
const TAKES: usize = 3;
/// A hit shorter than this share of a beat is cut off too soon to stand alone.
const SHORTEST: f64 = 0.18;
/// The levels of an added hat, in dB beside the strong hits: audible among them, and never one of them.
const HAT_DB: (f32, f32) = (-16.0, -9.0);
const GHOST_DB: f32 = -13.0;

/// The sixteenths of a beat, or its triplets.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Grid {
    pub steps: usize,
    /// The share of the beat at which each is played.
    places: [f64; 4],
}

impl Grid {
    /// The step that a slice starts on. One that is early for the next beat is on the last.
    pub fn step_of(&self, slice: &Slice) -> usize {
        ((slice.span.start * self.steps as f64).round() as usize).min(self.steps - 1)
    }

    pub fn place(&self, step: usize) -> f64 {
        self.places[step]
    }

    /// The step of the second eighth note, straight or swung.
    pub const OFF_BEAT: usize = 2;
}

/// Each drum's cleanest hits come first.
#[derive(Default)]
pub(super) struct Kit {
    kicks: Vec<Slice>,
    snares: Vec<Slice>,
    toms: Vec<Slice>,
    hats: Vec<Slice>,
    open_hats: Vec<Slice>,
    /// For beats in two, and in three.
    grids: [Grid; 2],
}

impl Kit {
    /// From all the slices of one recording, each with its beat.
    pub fn new(slices: &[(Slice, &Beat)]) -> Self {
        let hits = || slices.iter().map(|(slice, _)| slice).filter(|slice| slice.stroke.is_some());
        let best = |merit: &dyn Fn(&Slice) -> Option<f32>| {
            let long = hits().filter(|hit| hit.span.end - hit.span.start > SHORTEST);
            let mut ranked: Vec<(f32, &Slice)> = long.filter_map(|hit| Some((merit(hit)?, hit))).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            ranked.into_iter().take(TAKES).map(|(_, hit)| hit.clone()).collect::<Vec<_>>()
        };
        let of = |drum: Drum| {
            let is_firm = |hit: &Slice| matches!(drum, Drum::Hat | Drum::OpenHat) || !hit.is_light();
            best(&|hit| hit.stroke.filter(|stroke| stroke.drum == drum && is_firm(hit)).map(|stroke| stroke.purity))
        };
        let or = |hits: Vec<Slice>, others: Vec<Slice>| if hits.is_empty() { others } else { hits };
        // A recording with no hats or no snare has its brightest strokes, and its hardest, stand in for them.
        let unlike_a_kick = |hit: &Slice| hit.stroke.filter(|stroke| stroke.drum != Drum::Kick);
        Self {
            kicks: of(Drum::Kick),
            snares: or(of(Drum::Snare), best(&|hit| Some(unlike_a_kick(hit)?.level))),
            toms: of(Drum::Tom),
            hats: or(of(Drum::Hat), best(&|hit| Some(unlike_a_kick(hit)?.brightness))),
            open_hats: of(Drum::OpenHat),
            grids: [false, true].map(|is_ternary| {
                grid(if is_ternary { 3 } else { 4 }, slices.iter().filter(|(_, beat)| beat.is_ternary == is_ternary))
            }),
        }
    }

    pub fn grid(&self, beat: &Beat) -> Grid {
        self.grids[usize::from(beat.is_ternary)]
    }

    /// Each of these gives the takes in turn.
    pub fn kick(&self, turn: usize) -> Option<Slice> {
        take(&self.kicks, turn)
    }

    pub fn snare(&self, turn: usize) -> Option<Slice> {
        take(&self.snares, turn)
    }

    pub fn tom(&self, turn: usize) -> Option<Slice> {
        take(&self.toms, turn)
    }

    pub fn open_hat(&self, turn: usize) -> Option<Slice> {
        take(&self.open_hats, turn)
    }

    pub fn hat(&self, turn: usize) -> Option<Slice> {
        take(&self.hats, turn).map(|hat| at_level(&hat, hat.level().clamp(HAT_DB.0, HAT_DB.1)))
    }

    pub fn ghost_note(&self, turn: usize) -> Option<Slice> {
        self.snare(turn).map(|snare| at_level(&snare, GHOST_DB))
    }
}

fn take(hits: &[Slice], turn: usize) -> Option<Slice> {
    hits.get(turn.checked_rem(hits.len())?).cloned()
}

fn at_level(hit: &Slice, db: f32) -> Slice {
    Slice { gain: hit.gain * db_to_gain(db - hit.level()), ..hit.clone() }
}

/// Each step lies where the drummer usually puts it, so added strokes swing as the recorded ones do.
fn grid<'a>(steps: usize, slices: impl Iterator<Item = &'a (Slice, &'a Beat)>) -> Grid {
    /// So many strokes show a habit, which strays by no more than this share of a step.
    const FEWEST: usize = 3;
    const FARTHEST: f32 = 0.35;
    let mut grid = Grid { steps, places: [0.0; 4] };
    let mut offsets: [Vec<f32>; 2] = Default::default();
    for (slice, _) in slices.filter(|(slice, _)| slice.stroke.is_some()) {
        let step = grid.step_of(slice);
        if step > 0 {
            offsets[step % 2].push((slice.span.start * steps as f64 - step as f64) as f32);
        }
    }
    let usual = offsets.map(|offsets| median(offsets.iter().copied()).filter(|_| offsets.len() >= FEWEST));
    for step in 1..steps {
        let offset = usual[step % 2].unwrap_or(0.0).clamp(-FARTHEST, FARTHEST);
        grid.places[step] = (step as f64 + f64::from(offset)) / steps as f64;
    }
    grid
}
