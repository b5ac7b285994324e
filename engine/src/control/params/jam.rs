//! The parameters of Jam mode.

use super::Kind;

group! { "Jam" after super::bank::END;
    DECIDE = "jam_decide", "Decide", Kind::Choice(&["bar", "half", "beat"]), 0.0,
        "How often the drummer chooses what to play: each bar, half bar or beat.";
    FILLS = "jam_fills", "Fills", Kind::whole(0, 16, "bars"), 0.0,
        "The length of a phrase, whose last bar is a fill. At 0 there are no fills.";
    REST = "jam_rest", "When you stop", Kind::Choice(&["calm", "hold", "solo", "stop"]), 0.0,
        "What the drummer does once you have rested for a bar: calms down, holds the groove, takes a solo, or stops.";
    PLAYER = "jam_player", "Listen to", Kind::Choice(&["auto", "midi", "sidechain"]), 0.0,
        "Whom the drummer follows. Auto is the MIDI track while it plays, and else the sidechain.";
    VARY = "jam_vary", "Vary", Kind::Switch, 1.0,
        "Lets the drummer leave out and add strokes, and build fills. Off, every bar is played as it was recorded.";
}
