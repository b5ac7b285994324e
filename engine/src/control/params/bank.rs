//! The fixed bank through which a host automates whatever the patch holds.

use super::{Kind, Param};

/// How many macros there are, and how many of the patch's rules have a weight and a target here.
pub const SIZE: usize = 8;

/// 1 is in the middle of the knob.
const FACTOR: Kind = Kind::skewed(0.0, 8.0, "");
const SHIFT: Kind = Kind::number(-1.0, 1.0, "");

group! { "Controllers" after super::score::END;
    SEQUENCER = "sequencer", "Sequencer", Kind::Switch, 1.0, "Whether the sequencer's lanes play.";
    MACRO_1 = "macro_1", "Macro 1", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_2 = "macro_2", "Macro 2", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_3 = "macro_3", "Macro 3", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_4 = "macro_4", "Macro 4", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_5 = "macro_5", "Macro 5", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_6 = "macro_6", "Macro 6", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_7 = "macro_7", "Macro 7", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    MACRO_8 = "macro_8", "Macro 8", Kind::AMOUNT, 0.0, "Moves whatever the patch routes it to.";
    WEIGHT_1 = "weight_1", "Weight 1", FACTOR, 1.0, "Multiplies the weight of the patch's rule 1.";
    WEIGHT_2 = "weight_2", "Weight 2", FACTOR, 1.0, "Multiplies the weight of the patch's rule 2.";
    WEIGHT_3 = "weight_3", "Weight 3", FACTOR, 1.0, "Multiplies the weight of the patch's rule 3.";
    WEIGHT_4 = "weight_4", "Weight 4", FACTOR, 1.0, "Multiplies the weight of the patch's rule 4.";
    WEIGHT_5 = "weight_5", "Weight 5", FACTOR, 1.0, "Multiplies the weight of the patch's rule 5.";
    WEIGHT_6 = "weight_6", "Weight 6", FACTOR, 1.0, "Multiplies the weight of the patch's rule 6.";
    WEIGHT_7 = "weight_7", "Weight 7", FACTOR, 1.0, "Multiplies the weight of the patch's rule 7.";
    WEIGHT_8 = "weight_8", "Weight 8", FACTOR, 1.0, "Multiplies the weight of the patch's rule 8.";
    TARGET_1 = "target_1", "Target 1", SHIFT, 0.0, "Shifts the target of the patch's rule 1; 1 is the span of the corpus.";
    TARGET_2 = "target_2", "Target 2", SHIFT, 0.0, "Shifts the target of the patch's rule 2; 1 is the span of the corpus.";
    TARGET_3 = "target_3", "Target 3", SHIFT, 0.0, "Shifts the target of the patch's rule 3; 1 is the span of the corpus.";
    TARGET_4 = "target_4", "Target 4", SHIFT, 0.0, "Shifts the target of the patch's rule 4; 1 is the span of the corpus.";
    TARGET_5 = "target_5", "Target 5", SHIFT, 0.0, "Shifts the target of the patch's rule 5; 1 is the span of the corpus.";
    TARGET_6 = "target_6", "Target 6", SHIFT, 0.0, "Shifts the target of the patch's rule 6; 1 is the span of the corpus.";
    TARGET_7 = "target_7", "Target 7", SHIFT, 0.0, "Shifts the target of the patch's rule 7; 1 is the span of the corpus.";
    TARGET_8 = "target_8", "Target 8", SHIFT, 0.0, "Shifts the target of the patch's rule 8; 1 is the span of the corpus.";
}

/// `index` counts from 0, and is below [`SIZE`].
pub const fn macro_at(index: usize) -> Param {
    Param(MACRO_1.0 + index % SIZE)
}

pub const fn weight(index: usize) -> Param {
    Param(WEIGHT_1.0 + index % SIZE)
}

pub const fn target(index: usize) -> Param {
    Param(TARGET_1.0 + index % SIZE)
}
