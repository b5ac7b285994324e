//! The drum keys of General MIDI.

use crate::analysis::Kind::{self, *};

/// What a key should play.
pub(super) struct Place {
    pub key: u8,
    pub kind: Kind,
    /// Words that name such a drum.
    pub words: &'static str,
    /// For percussion: about where its power gathers, as a pitch.
    pub resonance: f32,
}

const fn drum(key: u8, kind: Kind, words: &'static str) -> Place {
    Place { key, kind, words, resonance: f32::NAN }
}

const fn percussion(key: u8, words: &'static str, resonance: f32) -> Place {
    Place { key, kind: Percussion, words, resonance }
}

/// From low to high.
pub(super) const TOMS: [u8; 6] = [41, 43, 45, 47, 48, 50];
pub(super) const RIDES: [u8; 3] = [51, 53, 59];

/// The first of each kind is its main key. Toms go by [`TOMS`].
#[rustfmt::skip]
pub(super) const PLACES: [Place; 42] = [
    drum(36, Kick, ""), drum(35, Kick, ""),
    drum(38, Snare, ""), drum(40, Snare, "rimshot electric"),
    drum(39, Clap, ""), drum(37, Rim, ""),
    drum(42, ClosedHat, "closed close"), drum(44, ClosedHat, "pedal foot ped pd phh chick"),
    drum(46, OpenHat, ""),
    drum(49, Cymbal, "crash cr"), drum(51, Cymbal, "ride rd"), drum(57, Cymbal, "crash cr"), drum(59, Cymbal, "ride rd"),
    drum(53, Cymbal, "bell cup"), drum(55, Cymbal, "splash"), drum(52, Cymbal, "china chinese"),
    percussion(54, "tambourine tamb tb", 116.0), percussion(56, "cowbell cb", 76.0),
    percussion(70, "maraca shaker sh", 118.0), percussion(69, "cabasa", 120.0), percussion(82, "shaker", 114.0),
    percussion(63, "conga", 62.0), percussion(64, "conga tumba", 55.0), percussion(62, "conga", 67.0),
    percussion(60, "bongo", 72.0), percussion(61, "bongo", 66.0),
    percussion(75, "clave", 98.0), percussion(76, "woodblock block", 86.0), percussion(77, "woodblock block", 81.0),
    percussion(65, "timbale", 69.0), percussion(66, "timbale", 61.0),
    percussion(67, "agogo", 88.0), percussion(68, "agogo", 83.0),
    percussion(81, "triangle", 110.0), percussion(80, "triangle", 111.0),
    percussion(73, "guiro", 95.0), percussion(74, "guiro", 94.0),
    percussion(78, "cuica", 79.0), percussion(79, "cuica", 64.0),
    percussion(71, "whistle", 100.0), percussion(72, "whistle", 97.0), percussion(58, "vibraslap quijada", 102.0),
];

/// Electronic kits send the edge of the hi-hat on keys of their own: each of those, and the key that it plays as.
pub(super) const EDGES: [(u8, u8); 2] = [(22, 42), (26, 46)];

/// The keys that no drum of General MIDI has, in the order in which they are given out.
pub(super) fn spare_keys() -> impl Iterator<Item = u8> {
    (83..=127).chain((0..=34).rev()).filter(|key| EDGES.iter().all(|(edge, _)| edge != key))
}

/// What plays for a kind that is missing, the nearest first.
pub(super) fn substitutes(kind: Kind) -> &'static [Kind] {
    match kind {
        Kick => &[Tom, Bass, Percussion, Snare],
        Snare => &[Clap, Rim, Percussion, Tom],
        Clap => &[Snare, Rim, Percussion, ClosedHat],
        Rim => &[Snare, Clap, Percussion, ClosedHat],
        ClosedHat => &[OpenHat, Cymbal, Percussion, Rim],
        OpenHat => &[ClosedHat, Cymbal, Percussion, Clap],
        Tom => &[Percussion, Kick, Snare, Bass],
        Cymbal => &[OpenHat, ClosedHat, Percussion, Snare],
        _ => &[Tom, Rim, ClosedHat, Clap],
    }
}
