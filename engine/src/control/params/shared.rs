//! The parameters that every mode has.

use super::Kind;

group! { "Main" after 0;
    MODE = "mode", "Mode", Kind::Choice(&["keys", "map", "jam", "score", "swarm", "mosaic"]), 0.0,
        "How the corpus is played.";
    REACTIVITY = "reactivity", "Reactivity", Kind::AMOUNT, 0.8, "How closely it follows you: the weight of the local costs.";
    AUTONOMY = "autonomy", "Autonomy", Kind::AMOUNT, 0.2, "How far it goes its own way: the weight of the global costs.";
    TARGET_X = "target_x", "Target X", Kind::AMOUNT, 0.5, "The target's place across the map.";
    TARGET_Y = "target_y", "Target Y", Kind::AMOUNT, 0.5, "The target's place up the map.";
    RADIUS = "radius", "Radius", Kind::AMOUNT, 0.0, "Any unit this near the target may play. At 0 the nearest does.";
    NEIGHBOURS = "neighbours", "Neighbours", Kind::whole(1, 32, ""), 1.0,
        "With no radius, any of this many nearest units may play.";
    NO_REPEAT = "no_repeat", "No repeat", Kind::skewed(0.0, 120.0, "s"), 0.5, "How long a unit rests before it may play again.";
    MORPH = "morph", "Morph", Kind::AMOUNT, 0.0, "Fades each rule from its distance map to its second one.";
    STYLE = "style", "Style", Kind::AMOUNT, 0.3, "How much the recorded player's own phrasing is kept.";
    RUN = "run", "Run", Kind::Choice(&["notes", "transport", "always"]), 1.0,
        "What keeps Map, Jam and Swarm going: held notes; those or the transport; or nothing at all.";
    SEED = "seed", "Seed", Kind::whole(0, 999_999, ""), 1.0, "Another seed makes other choices; the same seed makes the same ones.";
    GAIN = "gain", "Gain", Kind::number(-60.0, 24.0, "dB"), 0.0, "The output level.";
    LIMITER = "limiter", "Limiter", Kind::Switch, 1.0, "Keeps the output within full scale, and does nothing below it.";
    SPACE = "space", "Space", Kind::AMOUNT, 0.0, "How much reverberation there is.";
    SPACE_TIME = "space_time", "Space time", Kind::skewed(0.3, 12.0, "s"), 2.2, "How long the reverberation takes to die away.";
}
