//! The parameters of Map mode.

use super::Kind;

const TRIGGERS: &[&str] =
    &["bow", "fence", "beat", "beat-while-moving", "chain", "loop", "continue", "drumbox", "texture"];
const DIVISIONS: &[&str] =
    &["1/64", "1/32t", "1/32", "1/16t", "1/16", "1/8t", "1/16d", "1/8", "1/4t", "1/8d", "1/4", "1/4d", "1/2", "1/1"];
/// Each division in quarter notes.
pub(crate) const DIVISION_BEATS: [f64; DIVISIONS.len()] =
    [0.0625, 1.0 / 12.0, 0.125, 1.0 / 6.0, 0.25, 1.0 / 3.0, 0.375, 0.5, 2.0 / 3.0, 0.75, 1.0, 1.5, 2.0, 4.0];
const SCALES: &[&str] =
    &["pentatonic", "minor-pentatonic", "major", "minor", "dorian", "whole-tone", "fifths", "octaves", "chromatic"];
/// 1 is in the middle of the knob.
const WEIGHT: Kind = Kind::skewed(0.0, 8.0, "");

group! { "Map" after super::keys::END;
    TRIGGER = "trigger", "Trigger", Kind::Choice(TRIGGERS), 2.0, "What makes a unit play.";
    SYNC = "step_sync", "Sync", Kind::Switch, 1.0, "Whether steps follow the tempo, or the free rate.";
    DIVISION = "step_division", "Division", Kind::Choice(DIVISIONS), 4.0, "The length of a step that follows the tempo.";
    RATE = "step_rate", "Rate", Kind::skewed(0.25, 200.0, "Hz"), 8.0, "Steps per second, when they do not follow the tempo.";
    SWING = "step_swing", "Swing", Kind::AMOUNT, 0.0, "Makes every other step late, by up to half a step.";
    WEIGHT_X = "weight_x", "Weight X", WEIGHT, 1.0, "How much the target's place across the map counts.";
    WEIGHT_Y = "weight_y", "Weight Y", WEIGHT, 1.0, "How much the target's place up the map counts.";
    WANDER = "wander", "Wander", WEIGHT, 1.0,
        "The weight of Map's own global rules, which move by small steps toward units not heard lately.";
    SOLVER = "solver", "Solver", Kind::Choice(&["incremental", "adaptive"]), 0.0,
        "Whether each unit is chosen alone, or planned together with the next ones.";
    PLAN = "plan_length", "Plan", Kind::whole(2, 8, ""), 4.0, "How many units adaptive search plans at once.";
    LENGTH = "grain_length", "Length", Kind::skewed(0.0, 8.0, "s"), 0.0, "The longest a grain lasts. At 0 it suits the trigger.";
    LENGTH_SPREAD = "grain_length_spread", "Length spread", Kind::AMOUNT, 0.0,
        "Varies the length, up to four times either way.";
    SCATTER = "grain_scatter", "Scatter", Kind::AMOUNT, 0.0, "How far into its unit a shorter grain may begin.";
    FADE_IN = "grain_fade_in", "Fade in", Kind::skewed(0.002, 4.0, "s"), 0.003,
        "How long a grain takes to fade in. Between units that are played end to end, it is the crossfade.";
    FADE_OUT = "grain_fade_out", "Fade out", Kind::skewed(0.002, 4.0, "s"), 0.25, "How long a grain takes to fade out.";
    FADE_SPREAD = "grain_fade_spread", "Fade spread", Kind::AMOUNT, 0.0, "Varies the fades, up to four times either way.";
    TUNING = "grain_tuning", "Tuning", Kind::Choice(&["auto", "recorded", "exact", "scale", "chord", "keys"]), 0.0,
        "What pitched units are tuned to: nothing, one pitch, a scale, the chord you play, or the keys you hold.";
    PITCH = "grain_pitch", "Pitch", Kind::number(12.0, 120.0, ""), 60.0, "The exact pitch as a MIDI number, or the scale's root.";
    SCALE = "grain_scale", "Scale", Kind::Choice(SCALES), 0.0, "The scale that units are tuned to.";
    TRANSPOSE = "grain_transpose", "Transpose", Kind::number(-48.0, 48.0, "st"), 0.0, "Plays every grain higher or lower.";
    PITCH_SPREAD = "grain_pitch_spread", "Pitch spread", Kind::skewed(0.0, 24.0, "st"), 0.0,
        "Varies the pitch by up to this much either way.";
    LEVELLING = "grain_levelling", "Levelling", Kind::Choice(&["auto", "off", "file", "unit"]), 0.0,
        "Whether each unit, or each file as a whole, is brought to the target loudness.";
    LOUDNESS = "grain_loudness", "Loudness", Kind::number(-60.0, 0.0, "dB"), -17.0, "The level that grains are brought to.";
    GAIN_SPREAD = "grain_gain_spread", "Gain spread", Kind::number(0.0, 36.0, "dB"), 0.0, "Makes grains up to this much quieter.";
    PAN = "grain_pan", "Pan", Kind::number(-1.0, 1.0, ""), 0.0, "Where grains sound, from left to right.";
    PAN_SPREAD = "grain_pan_spread", "Pan spread", Kind::AMOUNT, 0.0, "Scatters grains to the left and right.";
    REVERSE = "grain_reverse", "Reverse", Kind::AMOUNT, 0.0, "The share of grains that play backward.";
    DELAY = "grain_delay", "Delay", Kind::skewed(0.0, 2.0, "s"), 0.0, "How long after its trigger a grain sounds.";
    DELAY_SPREAD = "grain_delay_spread", "Delay spread", Kind::skewed(0.0, 2.0, "s"), 0.0, "Makes grains up to this much later.";
    CHANCE = "grain_chance", "Chance", Kind::AMOUNT, 1.0, "The share of grains that play at all.";
}
