//! The parameters of Keys mode.

use super::Kind;

group! { "Keys" after super::shared::END;
    LAYOUT = "key_layout", "Layout", Kind::Choice(&["auto", "pitch", "spread"]), 0.0,
        "Whether a key asks for its pitch, or the units are spread over the keys from dark to bright.";
    ATTACK = "attack", "Attack", Kind::skewed(0.002, 4.0, "s"), 0.002, "How long a note takes to fade in.";
    RELEASE = "release", "Release", Kind::skewed(0.005, 8.0, "s"), 0.15, "How long a note takes to fade out.";
    DYNAMICS = "dynamics", "Dynamics", Kind::AMOUNT, 0.7, "How much velocity changes the level.";
    BEND_RANGE = "bend_range", "Bend range", Kind::whole(0, 48, "st"), 2.0, "How far the pitch wheel bends.";
    MPE = "mpe", "MPE", Kind::Switch, 0.0,
        "Gives each of channels 2 to 16 its own bend and brightness. A controller that announces MPE needs no switch.";
}
