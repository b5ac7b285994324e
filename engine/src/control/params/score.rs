//! The parameters of Score mode. The Greek letters are those of Simon et al., Audio Analogies.

use super::Kind;

group! { "Score" after super::swarm::END;
    TARGET = "score_target", "Target", Kind::Choice(&["notes", "audio", "speech"]), 0.0,
        "What is performed: the score's notes, an audio file, or typed phonemes.";
    UNITS = "score_units", "Units", Kind::Choice(&["single", "pairs", "periods"]), 0.0,
        "Joins fall between notes or phones; or inside them, keeping real transitions; or pairs are played period by period, keeping formants.";
    STRETCH_COST = "stretch_cost", "Stretch cost", Kind::number(0.0, 4.0, ""), 1.0,
        "How much it avoids changing a note's length (beta).";
    TRANSPOSE_COST = "transpose_cost", "Transpose cost", Kind::number(0.0, 1.0, ""), 0.25,
        "How much it avoids each semitone of resampling (gamma).";
    RETUNE_COST = "retune_cost", "Retune cost", Kind::number(0.0, 4.0, ""), 0.5,
        "How much it avoids changing the interval between two recorded neighbours (lambda).";
    JOIN_COST = "join_cost", "Join cost", Kind::number(0.0, 4.0, ""), 1.0,
        "How much more it avoids joining notes that were not neighbours (mu).";
    CANDIDATES = "candidates", "Candidates", Kind::whole(4, 256, ""), 64.0,
        "How many of the best-matching units are tried for each note.";
    FIT_KEY = "fit_key", "Fit key", Kind::Switch, 0.0, "Transposes the score to where the example has most of its pitches.";
    FIT_TEMPO = "fit_tempo", "Fit tempo", Kind::Switch, 0.0, "Scales the score's time so that its notes are as long as the example's.";
    STYLISE = "stylise", "Stylise", Kind::Switch, 0.0, "At high style, lets written pitches give way to the example's phrases.";
}
