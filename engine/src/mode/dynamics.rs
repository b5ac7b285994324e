//! How loud a unit is played.

use crate::analysis::{Characteristic, Descriptor};
use crate::control::Values;
use crate::control::params::keys;
use crate::corpus::{Corpus, UnitId};
use crate::level::db_to_gain;

/// A unit's level is that of its loudest moment.
pub(super) const LEVEL: Descriptor = Descriptor::LOUDNESS.with(Characteristic::Max);
/// The level of a note at full velocity, which leaves room for a chord.
pub(super) const FULL_VELOCITY_DB: f32 = -19.0;
/// More than this only turns up hiss.
const MOST_BOOST_DB: f32 = 48.0;

/// How many dB louder `velocity` is than `reference`. At full dynamics it is the square law of General MIDI.
pub(crate) fn velocity_db(velocity: f32, reference: f32, values: &Values) -> f32 {
    40.0 * (velocity.max(1.0 / 127.0) / reference).log10() * values.get(keys::DYNAMICS)
}

/// In dB.
pub(super) fn note_level(velocity: f32, values: &Values) -> f32 {
    FULL_VELOCITY_DB + velocity_db(velocity, 1.0, values)
}

/// The gain that brings a sound from one level in dB to another.
pub(super) fn gain_between(recorded: f32, wanted: f32) -> f32 {
    db_to_gain((wanted - recorded).min(MOST_BOOST_DB))
}

/// How many dB a unit has fallen by its end.
pub(super) fn decay_db(corpus: &Corpus, unit: UnitId) -> f32 {
    corpus.value(unit, LEVEL) - corpus.value(unit, Descriptor::LOUDNESS.with(Characteristic::Last))
}
