//! How a drum is played.

use crate::analysis::{Descriptor, Kind};
use crate::control::params::keys;
use crate::corpus::{Corpus, UnitId};
use crate::mode::Stage;
use crate::mode::dynamics::{LEVEL, decay_db, gain_between, note_level};
use crate::mode::keys::{KeySound, Pin};
use crate::voice::{Grain, Length};

/// In dB. A stroke is brief, so it may peak above a note that is held.
const LIFT: f32 = 2.0;
/// A hit that ends fewer dB than this below its peak was cut off, and its last so many seconds are faded.
pub(in crate::mode::keys) const FADED_DB: f32 = 30.0;
pub(in crate::mode::keys) const FADE: f32 = 0.15;
/// The most of a hit that a fade takes.
const FADE_SHARE: f32 = 0.4;
/// In seconds: how long a damped cymbal sounds, and then fades.
const DAMPED: [f32; 2] = [0.025, 0.07];

/// The dB by which a stroke of this kind is louder than a held note.
pub(in crate::mode::keys) fn balance(kind: Kind) -> f32 {
    LIFT + kind.balance()
}

/// Has a grain fade over its last so many seconds, instead of reading on past its end.
pub(in crate::mode::keys) fn fade_end(grain: &mut Grain, stage: &Stage, fade: f32) {
    let seconds = seconds(grain, stage);
    grain.fade_out = fade.min(FADE_SHARE * seconds);
    grain.length = Length::AtMost(stage.clock.samples(seconds - grain.fade_out));
}

fn seconds(grain: &Grain, stage: &Stage) -> f32 {
    let speed = crate::level::semitones_to_ratio(stage.values.get(keys::COARSE));
    grain.natural_length(stage.clock.rate) as f32 / stage.clock.rate as f32 / speed
}

/// What a key is to play.
#[derive(Clone, Copy)]
pub(in crate::mode::keys) struct Stroke {
    pub unit: UnitId,
    /// What the key is for.
    pub kind: Kind,
    /// Whether an open hat or a cymbal stands in for a closed hat.
    pub is_damped: bool,
    pub has_round_robins: bool,
}

impl Stroke {
    /// At the level that its kind has in a mix.
    pub fn grain(&self, stage: &Stage, velocity: f32) -> Grain {
        let (corpus, values, clock) = (stage.corpus(), &stage.values, &stage.clock);
        let mut grain = Grain {
            gain: gain_between(corpus.value(self.unit, LEVEL), note_level(velocity, values) + balance(self.kind)),
            fade_in: values.get(keys::ATTACK),
            ..Grain::of(corpus, self.unit, clock.now)
        };
        if self.is_damped {
            let whole = seconds(&grain, stage);
            grain.fade_out = DAMPED[1].min(FADE_SHARE * whole);
            grain.length = Length::AtMost(clock.samples(DAMPED[0].min(whole - grain.fade_out)));
        } else if decay_db(corpus, self.unit) < FADED_DB {
            fade_end(&mut grain, stage, FADE);
        }
        grain
    }

    pub fn sound(&self, corpus: &Corpus) -> KeySound {
        let damped = (DAMPED[0] + DAMPED[1]) / corpus.value(self.unit, Descriptor::DURATION);
        KeySound {
            is_one_shot: true,
            choke: if matches!(self.kind, Kind::ClosedHat | Kind::OpenHat) { Pin::HI_HATS } else { 0 },
            is_choked: self.kind == Kind::OpenHat,
            has_round_robins: self.has_round_robins,
            kit_share: Some(if self.is_damped { damped.min(1.0) } else { 1.0 }),
            ..KeySound::new(self.unit, self.kind, 0.0)
        }
    }
}
