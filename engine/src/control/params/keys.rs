//! The parameters of Keys mode.

use super::Kind;

group! { "Keys" after super::shared::END;
    LAYOUT = "key_layout", "Layout", Kind::Choice(&["auto", "pitch", "spread"]), 0.0,
        "Whether a key asks for its pitch, or the units are spread over the keys from dark to bright. Auto plays a kit as drums.";
    ATTACK = "attack", "Attack", Kind::skewed(0.002, 4.0, "s"), 0.002, "How long a note takes to fade in.";
    RELEASE = "release", "Release", Kind::skewed(0.005, 8.0, "s"), 0.15, "How long a note takes to fade out.";
    DYNAMICS = "dynamics", "Dynamics", Kind::AMOUNT, 0.7, "How much velocity changes the level.";
    BEND_RANGE = "bend_range", "Bend range", Kind::whole(0, 48, "st"), 2.0, "How far the pitch wheel bends.";
    MPE = "mpe", "MPE", Kind::Switch, 0.0,
        "Gives each of channels 2 to 16 its own bend and brightness. A controller that announces MPE needs no switch.";
    TUNE = "tune", "Tune", Kind::AMOUNT, 1.0,
        "From as recorded to fully tuned: steadies a pitch that glides, and makes a sound with none ring at the key's.";
    SUSTAIN = "sustain", "Sustain", Kind::Choice(&["auto", "always", "never"]), 0.0,
        "Whether a held note goes on past its recording. With Auto it does, unless it was struck or plucked.";
    DECAY = "decay", "Decay", Kind::skewed(0.01, 16.0, "s"), 1.0, "How long a held note takes to fall to its sustain level.";
    SUSTAIN_LEVEL = "sustain_level", "Level", Kind::AMOUNT, 1.0, "The sustain level: where a held note stays after its decay.";
    VOICING = "voicing", "Voicing", Kind::Choice(&["poly", "mono", "legato"]), 0.0,
        "Chords; one note at a time; or one at a time, with no new attack where keys overlap.";
    GLIDE = "glide", "Glide", Kind::skewed(0.0, 4.0, "s"), 0.0, "How long a note takes to slide from the one before.";
    COARSE = "coarse", "Coarse", Kind::whole(-48, 48, "st"), 0.0, "Plays every key higher or lower, in semitones.";
    FINE = "fine", "Fine", Kind::number(-100.0, 100.0, "ct"), 0.0, "Plays every key higher or lower, in cents.";
    VIBRATO = "vibrato", "Vibrato", Kind::skewed(0.0, 12.0, "st"), 0.5,
        "How deep a vibrato the mod wheel gives, unless the wheel is routed elsewhere.";
    VIBRATO_RATE = "vibrato_rate", "Vibrato rate", Kind::number(0.5, 12.0, "Hz"), 5.5, "How fast the vibrato is.";
    FILTER_TYPE = "filter_type", "Filter type", Kind::Choice(&["low-pass", "band-pass", "high-pass"]), 0.0,
        "What the filter lets through: all below its cutoff, round it, or above it.";
    CUTOFF = "cutoff", "Cutoff", Kind::skewed(20.0, 20_000.0, "Hz"), 20_000.0,
        "The filter's frequency. At the top a low-pass does nothing.";
    RESONANCE = "resonance", "Resonance", Kind::AMOUNT, 0.0, "How much the filter rings at its cutoff.";
    FILTER_ENVELOPE = "filter_envelope", "Sweep", Kind::number(-8.0, 8.0, "oct"), 0.0,
        "How far the filter's envelope moves the cutoff at the start of each note.";
    FILTER_ATTACK = "filter_attack", "Sweep rise", Kind::skewed(0.0, 8.0, "s"), 0.0, "How long the sweep takes to reach its peak.";
    FILTER_DECAY = "filter_decay", "Sweep fall", Kind::skewed(0.01, 16.0, "s"), 0.6, "How long the sweep takes to fall back.";
    FILTER_VELOCITY = "filter_velocity", "Touch", Kind::AMOUNT, 0.0, "How much a soft touch lowers the cutoff.";
    FILTER_TRACKING = "filter_tracking", "Tracking", Kind::AMOUNT, 0.0, "How closely the cutoff follows the key.";
    DRUM_KIT = "drum_kit", "Drum kit", Kind::Switch, 0.0,
        "Lays any corpus out as a General MIDI drum kit, hits from loops and songs too, whatever the layout.";
    KIT_NUMBER = "kit_number", "Kit number", Kind::whole(0, 9999, ""), 0.0,
        "Each number is another kit of the same corpus, and 0 has the drums that fit best. Pinned keys keep theirs.";
}
