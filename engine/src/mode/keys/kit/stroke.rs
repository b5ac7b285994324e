//! How a drum is played.

use crate::analysis::Kind;
use crate::control::params::keys;
use crate::corpus::UnitId;
use crate::mode::Stage;
use crate::mode::dynamics::{LEVEL, decay_db, gain_between, note_level};
use crate::voice::{Grain, Length};

/// In dB. A stroke is brief, so it may peak above a note that is held.
const LIFT: f32 = 2.0;
/// A hit that ends fewer dB than this below its peak was cut off, and its last so many seconds, or share, are faded.
const FADED_DB: f32 = 30.0;
const FADE: (f32, f32) = (0.15, 0.4);
/// In seconds: how long a damped cymbal sounds, and then fades.
const DAMPED: [f32; 2] = [0.025, 0.07];

/// What a key is to play.
#[derive(Clone, Copy)]
pub(in crate::mode::keys) struct Stroke {
    pub unit: UnitId,
    /// What the key is for.
    pub kind: Kind,
    /// Whether an open hat or a cymbal stands in for a closed hat.
    pub is_damped: bool,
}

impl Stroke {
    /// At the level that its kind has in a mix.
    pub fn grain(&self, stage: &Stage, velocity: f32) -> Grain {
        let (corpus, values, clock) = (stage.corpus(), &stage.values, &stage.clock);
        let level = note_level(velocity, values) + LIFT + self.kind.balance();
        let whole = Grain {
            gain: gain_between(corpus.value(self.unit, LEVEL), level),
            fade_in: values.get(keys::ATTACK),
            ..Grain::of(corpus, self.unit, clock.now)
        };
        let speed = crate::level::semitones_to_ratio(values.get(keys::COARSE));
        let seconds = whole.natural_length(clock.rate) as f32 / clock.rate as f32 / speed;
        let fade_out = match (self.is_damped, decay_db(corpus, self.unit) < FADED_DB) {
            (true, _) => DAMPED[1].min(FADE.1 * seconds),
            (_, true) => FADE.0.min(FADE.1 * seconds),
            _ => return whole,
        };
        let sounding = if self.is_damped { DAMPED[0].min(seconds - fade_out) } else { seconds - fade_out };
        Grain { length: Length::AtMost(clock.samples(sounding)), fade_out, ..whole }
    }
}
