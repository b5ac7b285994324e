//! Decides how each beat departs from the recording: in density as the player asks, and in ornaments by autonomy.

use super::count::Count;
use super::slices::Slices;
use super::stock::Stock;
use super::variation::{Density, Variation};
use crate::control::params::{self, jam};
use crate::corpus::UnitId;
use crate::mode::Stage;

/// The most and the least that a player can ask for are this many times the corpus's usual density, and that much less.
const REACH: f32 = 2.5;
/// Within this much of the middle, a player asks for the bars as they are.
const NEUTRAL: f32 = 0.05;
/// From this effort on, the hat opens at the end of a bar.
const OPENING: f32 = 0.8;
/// At full autonomy, the chance of an ornament on the last beat of each of four bars. Other beats have half of it.
const ORNAMENTS: [f32; 4] = [0.0, 0.7, 0.4, 1.0];
const SALT: u64 = 0x0A2A;

#[derive(Default)]
pub(super) struct Arranger {
    /// How hard the drummer plays, from 0 to 1.
    effort: Option<f32>,
}

impl Arranger {
    /// Goes this share of the way to the effort asked for, as the choice of a bar does.
    pub fn follow(&mut self, asked: f32, share: f32) {
        let effort = self.effort.unwrap_or(if share > 0.0 { asked } else { 0.5 });
        self.effort = Some(effort + share * (asked - effort));
    }

    /// The unit's slices as they are to be played on this beat.
    pub fn slices(&self, stage: &Stage, stock: &Stock, unit: UnitId, count: &Count) -> Slices {
        let (corpus, time) = (stage.corpus(), stage.clock.sample_of(count.position));
        let values = stage.values_at(time);
        let (Some(mut beat), true) = (stock.variation(corpus, unit, count.index), values.is_on(jam::VARY)) else {
            return stock.slices(corpus, unit);
        };
        let (effort, left) = (self.effort.unwrap_or(0.5), count.beats - count.index);
        let mut chance = stage.chance(time, SALT);
        let bar = (0..4).filter_map(|place| stock.variation(corpus, stock.in_same_bar(unit, place)?, 0));
        beat.set_density(density(bar, effort, stock.usual_strokes));

        let fill_beats = if effort > 0.5 && count.beats >= 4 { 2 } else { 1 };
        let ornaments = ORNAMENTS[count.bar.rem_euclid(4) as usize] * if left == 1 { 1.0 } else { 0.5 };
        if count.ends_phrase(values.index(jam::FILLS)) && left <= fill_beats && !stock.is_fill(corpus, unit) {
            beat.fill(left == 1, &mut chance);
        } else if chance.uniform() < ornaments * values.get(params::AUTONOMY) {
            beat.ornament(&mut chance);
        } else if effort > OPENING && left == 1 {
            beat.open_hat();
        }
        beat.slices
    }
}

/// The density that suits an effort. A bar that is already as sparse or as busy as is wanted stays as it is.
fn density<'a>(bar: impl Iterator<Item = Variation<'a>>, effort: f32, usual_strokes: f32) -> Density {
    let (mut strokes, mut beats) = ([0.0; Density::ALL.len()], 0.0);
    for beat in bar {
        strokes.iter_mut().zip(Density::ALL).for_each(|(sum, density)| *sum += beat.strokes_at(density) as f32);
        beats += 1.0;
    }
    let lean = effort - 0.5;
    let factor = REACH.powf((lean - lean.clamp(-NEUTRAL, NEUTRAL)) / (0.5 - NEUTRAL));
    // However far the bar is from the usual, a slight change in the player makes a slight change in it.
    let (recorded, farthest) = (strokes[0], strokes[0] * factor * factor);
    let wanted = (factor * usual_strokes * beats).max(recorded.min(farthest)).min(recorded.max(farthest));
    let miss = |strokes: f32| (strokes.max(0.5) / wanted.max(0.5)).ln().abs();
    let nearest = Density::ALL.into_iter().zip(strokes).min_by(|a, b| miss(a.1).total_cmp(&miss(b.1)));
    nearest.map_or(Density::Recorded, |(density, _)| density)
}
