//! The knobs and controllers that every sounding note follows.

use crate::control::params::keys;
use crate::control::{Keyboard, Signal};
use crate::mode::Stage;
use crate::voice::{FilterControls, FilterType, NoteControls};

const FILTER_TYPES: [FilterType; 3] = [FilterType::LowPass, FilterType::BandPass, FilterType::HighPass];

pub(super) fn update(stage: &mut Stage) {
    let values = &stage.values;
    let is_free = |number| !stage.conductor.routes(Signal::Control(number));
    let (depth, levels_count) =
        (if is_free(Keyboard::WHEEL) { values.get(keys::VIBRATO) } else { 0.0 }, Keyboard::LEVELS.map(is_free));
    let channel = |channel: usize| {
        let (wheel, levels) = stage.keyboard.controllers(channel, values);
        let level: f32 = (0..2).map(|index| if levels_count[index] { levels[index] } else { 1.0 }).product();
        // The square law of General MIDI.
        [depth * wheel, level * level]
    };
    let controls = NoteControls {
        tune: values.get(keys::TUNE),
        transpose: values.get(keys::COARSE) + values.get(keys::FINE) / 100.0,
        decay: values.get(keys::DECAY),
        sustain: values.get(keys::SUSTAIN_LEVEL).powi(2),
        filter: FilterControls {
            kind: FILTER_TYPES[values.index(keys::FILTER_TYPE)],
            hertz: values.get(keys::CUTOFF),
            resonance: values.get(keys::RESONANCE),
            octaves: values.get(keys::FILTER_ENVELOPE),
            attack: values.get(keys::FILTER_ATTACK),
            decay: values.get(keys::FILTER_DECAY),
            velocity: values.get(keys::FILTER_VELOCITY),
            tracking: values.get(keys::FILTER_TRACKING),
        },
        vibrato_hertz: values.get(keys::VIBRATO_RATE),
        channels: std::array::from_fn(channel),
    };
    stage.voices.set_controls(controls);
}
