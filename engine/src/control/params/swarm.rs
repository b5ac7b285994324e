//! The parameters of Swarm mode.

use super::Kind;

group! { "Swarm" after super::map::END;
    LEARNING = "learning", "Learning", Kind::AMOUNT, 0.5, "How fast patterns form: it scales both training rates.";
    TEMPERATURE = "temperature", "Temperature", Kind::skewed(0.0, 16.0, ""), 1.0,
        "Above 1 the sounds scatter while the path holds. Below 1 both narrow to the likeliest.";
    TRANSITION_RATE = "swarm_transition_rate", "Path rate", Kind::number(0.0, 2.0, ""), 1.5,
        "How much likelier a transition becomes each time it is taken.";
    EMISSION_RATE = "swarm_emission_rate", "Sound rate", Kind::number(0.0, 2.0, ""), 1.5,
        "How far a state moves toward each sound that it makes.";
    SMOOTHING = "swarm_smoothing", "Smoothing", Kind::AMOUNT, 0.0,
        "Trains each state on the token's recent sounds too, so that neighbours grow alike.";
    TRANSITION_FLOOR = "swarm_transition_floor", "Path floor", Kind::skewed(0.0, 1.0, ""), 0.01,
        "The share of transitions taken at random. Raise it to dissolve a pattern.";
    DEVIATION_FLOOR = "swarm_deviation_floor", "Width floor", Kind::skewed(0.0, 0.5, ""), 0.002,
        "The least deviation of a state. Raise it to make a pattern's sounds wander.";
    MIXTURE_FLOOR = "swarm_mixture_floor", "Mixture floor", Kind::skewed(0.0, 1.0, ""), 0.01,
        "The share of sounds drawn from any of a state's components, whatever their weights.";
    FREEZE = "swarm_freeze", "Freeze", Kind::Switch, 0.0, "Stops all learning.";
    RESET = "swarm_reset", "Reset", Kind::Switch, 0.0, "Takes the model back to its start, and holds it there while on.";
    MEMORY = "swarm_memory", "Memory", Kind::Choice(&["session", "song"]), 0.0,
        "Whether playback carries on from what was learned, or begins from the start model every time.";

    START = "swarm_start", "Start", Kind::Choice(&["corpus", "recording", "random", "uniform"]), 0.0,
        "What the model starts as: the corpus's clusters, a state for each grain, random states or identical ones.";
    TOPOLOGY = "swarm_topology", "Topology", Kind::Choice(&["ring", "left-to-right", "ergodic", "hierarchy"]), 0.0,
        "Which states can follow which.";
    STATES = "swarm_states", "States", Kind::whole(1, 4096, ""), 64.0, "How many states the model has. A recording has one for each grain.";
    CYCLE = "swarm_cycle", "Cycle", Kind::whole(1, 64, ""), 16.0, "How many steps make a lap of the ring, and a row of the raster.";
    RESTS = "swarm_rests", "Rests", Kind::whole(0, 100, "%"), 25.0, "About how many of the states are silent.";
    SYNC = "swarm_sync", "Sync", Kind::Switch, 1.0, "Whether states last sixteenth notes or uneven times in seconds.";

    TOKENS = "swarm_tokens", "Tokens", Kind::whole(0, 256, ""), 1.0, "The clock adds tokens until there are this many.";
    CLOCK = "swarm_clock", "Clock", Kind::Choice(&["1/16", "1/8", "3/16", "1/4", "3/8", "1/2", "1 bar", "2 bars", "4 bars"]), 3.0,
        "How often the clock may add a token.";
    DECAY = "swarm_decay", "Decay", Kind::number(-1.0, 1.0, ""), 0.0,
        "Above 0, the chance that a token ends at each step. Below 0, the chance that it spawns another.";
    CAP = "swarm_cap", "Cap", Kind::whole(1, 256, ""), 256.0, "The most tokens there can be.";
    DURATION = "swarm_duration", "Duration", Kind::skewed(0.0625, 16.0, "x"), 1.0,
        "Scales every state's duration. Those in beats take the nearest plain, dotted or triplet length.";
    SWING = "swarm_swing", "Swing", Kind::AMOUNT, 0.0, "Delays every second step, by up to half a step.";
    KEYS = "swarm_keys", "Keys", Kind::Choice(&["transpose", "entry", "teach"]), 0.0,
        "Whether a key transposes its token from middle C, picks the state it enters at, or teaches the model.";
    HOLD = "swarm_hold", "Hold", Kind::Switch, 0.0, "Lets a token go on after its key is released.";

    TUNING = "swarm_tuning", "Tuning", Kind::Choice(&["auto", "off", "chromatic", "major", "minor", "dorian",
        "major pentatonic", "minor pentatonic", "whole tone", "chord"]), 0.0,
        "The scale on C that pitched units are tuned to. Auto is minor pentatonic, but leaves recordings and taught notes.";
    LENGTH = "swarm_length", "Grain length", Kind::skewed(0.05, 32.0, "x"), 1.0, "Scales the length of every grain.";
    LINKED = "swarm_linked", "Linked", Kind::Switch, 1.0, "Whether a grain's length follows its state's duration or its own unit's.";
    FADE = "swarm_fade", "Grain fade", Kind::skewed(0.002, 2.0, "s"), 0.002, "How long a grain takes to fade in.";
    MIDI_OUT = "swarm_midi_out", "MIDI out", Kind::Switch, 1.0, "Sends a note to the MIDI output for each sound.";
}
