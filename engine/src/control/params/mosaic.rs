//! The parameters of Mosaic mode.

use super::Kind;

group! { "Mosaic" after super::jam::END;
    RESPONSE = "response", "Response", Kind::Choice(&["full", "percussive"]), 0.0,
        "Full hears more of each attack, and is 25 ms late. Percussive is 8 ms late, for playing live.";
    TIMBRE_WEIGHT = "timbre_weight", "Timbre weight", Kind::AMOUNT, 0.5, "How much a unit must sound like the input.";
    PITCH_WEIGHT = "pitch_weight", "Pitch weight", Kind::AMOUNT, 0.5, "How much a unit must have the input's pitch or chord.";
    LOUDNESS_WEIGHT = "loudness_weight", "Loudness weight", Kind::AMOUNT, 0.5, "How much a unit must be as loud as the input.";
    TIMBRE_CORRECTION = "timbre_correction", "Timbre correction", Kind::AMOUNT, 0.75,
        "How far a unit's bass and treble follow the input's, up to 24 dB.";
    PITCH_CORRECTION = "pitch_correction", "Pitch correction", Kind::AMOUNT, 1.0, "How far a unit is bent to the input's pitch.";
    LOUDNESS_CORRECTION = "loudness_correction", "Loudness correction", Kind::AMOUNT, 1.0,
        "How closely a unit's level follows the input's.";
    CALIBRATION = "calibration", "Calibration", Kind::AMOUNT, 0.0,
        "Spreads the input's range of timbre, loudness and register over the corpus's.";
    LAYERS = "layers", "Layers", Kind::whole(1, 8, ""), 5.0, "The most units that sound together to match a chord.";
    MIX = "mix", "Dry/wet", Kind::AMOUNT, 1.0, "From the input alone to the mosaic alone.";
}
