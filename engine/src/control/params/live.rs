//! The parameters of the sidechain and of live sampling, which every mode has.

use super::Kind;

group! { "Live" after super::mosaic::END;
    GATE = "gate", "Gate", Kind::number(-90.0, 0.0, "dB"), -56.0, "Input below this level is silence, to Mosaic and to a take.";
    RECORD = "record", "Record", Kind::Switch, 0.0, "Records the sidechain as a new take, whose units play as they come.";
    FREEZE = "freeze", "Freeze", Kind::Switch, 0.0, "Holds the take as it is: nothing is added and nothing retires.";
    TAKE_LENGTH = "take_length", "Take length", Kind::skewed(2.0, 600.0, "s"), 120.0,
        "How much of the latest input a take keeps.";
}
