//! The names and units of everything known about a unit (Schwarz et al., CataRT, section 4.1).

/// One way of condensing a time-varying descriptor over a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Characteristic {
    Mean,
    Deviation,
    /// Change per second.
    Slope,
    Curve,
    Min,
    Max,
    Range,
    /// The value where the unit begins and ends, which join costs compare.
    First,
    Last,
}

const SUFFIXES: [&str; 9] = ["", "_deviation", "_slope", "_curve", "_min", "_max", "_range", "_first", "_last"];

/// Descriptors with one value per unit, and their units.
const FIXED: [(&str, &str); 21] = [
    ("file", ""),
    ("start", "s"),
    ("end", "s"),
    ("duration", "s"),
    ("position", ""),
    ("attack_time", "s"),
    ("intensity", ""),
    ("density", "/s"),
    ("drums", ""),
    ("cymbals", ""),
    ("beat", ""),
    ("family", ""),
    ("body_start", "s"),
    ("body_length", "s"),
    ("body_pitch", "MIDI"),
    ("clarity", ""),
    ("decay", "dB/s"),
    ("role", ""),
    ("layer", ""),
    ("playability", ""),
    ("remaining", "s"),
];

/// Descriptors that vary from frame to frame. The MFCC and chroma series follow them.
const VARYING: [(&str, &str); 11] = [
    ("pitch", "MIDI"),
    ("periodicity", ""),
    ("loudness", "dB"),
    ("energy", ""),
    ("centroid", "Hz"),
    ("sharpness", "acum"),
    ("flatness", ""),
    ("high_energy", ""),
    ("mid_energy", ""),
    ("hfc", "dB"),
    ("autocorrelation", ""),
];

const PITCH_CLASSES: [&str; 12] = ["c", "cs", "d", "ds", "e", "f", "fs", "g", "gs", "a", "as", "b"];

/// A column of the corpus's table. Those after the built-in ones are derived, or are the user's own data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Descriptor(pub(crate) u16);

impl Descriptor {
    pub const FILE: Self = Self(0);
    pub const START: Self = Self(1);
    pub const END: Self = Self(2);
    pub const DURATION: Self = Self(3);
    /// Where the unit starts, from 0 to 1 through its file.
    pub(crate) const POSITION: Self = Self(4);
    pub(crate) const ATTACK_TIME: Self = Self(5);
    /// Perceived energy, whatever the recording level.
    pub const INTENSITY: Self = Self(6);
    pub(crate) const DENSITY: Self = Self(7);
    pub(crate) const DRUMS: Self = Self(8);
    pub(crate) const CYMBALS: Self = Self(9);
    /// The place in the bar, from 0, of a unit cut at beats.
    pub(crate) const BEAT: Self = Self(10);
    /// The same for files in one folder whose names differ only in numbers, note names and dynamics.
    pub(crate) const FAMILY: Self = Self(11);
    /// The stretch that a held key dwells in, counted from the unit's start. In speech it is the voiced part.
    pub(crate) const BODY_START: Self = Self(12);
    pub(crate) const BODY_LENGTH: Self = Self(13);
    /// Its pitch, which a unit that has none as a whole may have too, and how periodic it is; 0 with no pitch.
    pub(crate) const BODY_PITCH: Self = Self(14);
    pub(crate) const CLARITY: Self = Self(15);
    /// How fast a struck or plucked unit dies away; 0 for one that is sustained.
    pub(crate) const DECAY: Self = Self(16);
    /// 1 for a note of a sampled instrument, -1 for its release and pedal noises, and 0 for all else.
    pub(crate) const ROLE: Self = Self(17);
    /// The middle of the velocities, from 0 to 1, that a note of an instrument with several takes was recorded for.
    pub(crate) const LAYER: Self = Self(18);
    /// How good a note it makes as it is: 1 for a long, clear pitch, and near 0 for a scrap of noise.
    pub(crate) const PLAYABILITY: Self = Self(19);
    /// How long its file goes on after it.
    pub(crate) const REMAINING: Self = Self(20);

    pub const PITCH: Self = Self::track(0);
    pub const PERIODICITY: Self = Self::track(1);
    pub const LOUDNESS: Self = Self::track(2);
    pub(crate) const ENERGY: Self = Self::track(3);
    pub const CENTROID: Self = Self::track(4);
    pub(crate) const SHARPNESS: Self = Self::track(5);
    pub const FLATNESS: Self = Self::track(6);
    pub(crate) const HIGH_ENERGY: Self = Self::track(7);
    pub(crate) const MID_ENERGY: Self = Self::track(8);
    pub(crate) const HFC: Self = Self::track(9);
    pub(crate) const AUTOCORRELATION: Self = Self::track(10);

    pub(crate) const MFCCS: usize = 12;
    pub(crate) const TRACKS: usize = VARYING.len() + Self::MFCCS + PITCH_CLASSES.len();
    pub(crate) const BUILT_IN: usize = FIXED.len() + Self::TRACKS * SUFFIXES.len();

    /// The mean of the time-varying descriptor with this number.
    pub(crate) const fn track(track: usize) -> Self {
        Self((FIXED.len() + track * SUFFIXES.len()) as u16)
    }

    /// The number of a time-varying descriptor.
    pub(crate) const fn track_index(self) -> usize {
        (self.index() - FIXED.len()) / SUFFIXES.len()
    }

    /// `mfcc(0)` is the first coefficient after the level.
    pub const fn mfcc(index: usize) -> Self {
        Self::track(VARYING.len() + index)
    }

    /// `chroma(0)` is C.
    pub(crate) const fn chroma(pitch_class: usize) -> Self {
        Self::track(VARYING.len() + Self::MFCCS + pitch_class)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    /// The track and characteristic value of a time-varying descriptor.
    const fn split(self) -> Option<(usize, usize)> {
        if self.index() < FIXED.len() || self.index() >= Self::BUILT_IN {
            return None;
        }
        let offset = self.index() - FIXED.len();
        Some((offset / SUFFIXES.len(), offset % SUFFIXES.len()))
    }

    /// Another characteristic value of the same descriptor. One that does not vary in time is its own.
    pub const fn with(self, characteristic: Characteristic) -> Self {
        match self.split() {
            Some((track, _)) => Self(Self::track(track).0 + characteristic as u16),
            None => self,
        }
    }

    /// The time-varying descriptor that this is a value of, unless it is a measure of change such as a slope.
    pub(crate) fn momentary(self) -> Option<Self> {
        use Characteristic::{First, Last, Max, Mean, Min};
        self.split()?;
        [Mean, Min, Max, First, Last].into_iter().any(|kind| self == self.with(kind)).then(|| self.with(Mean))
    }

    pub fn built_in() -> impl Iterator<Item = Self> {
        (0..Self::BUILT_IN as u16).map(Self)
    }

    /// The name and unit of a built-in descriptor.
    pub(crate) fn describe(self) -> (String, &'static str) {
        let Some((track, characteristic)) = self.split() else {
            let (name, unit) = FIXED[self.index()];
            return (name.to_owned(), unit);
        };
        let suffix = SUFFIXES[characteristic];
        match track.checked_sub(VARYING.len()) {
            None => (format!("{}{suffix}", VARYING[track].0), VARYING[track].1),
            Some(n) if n < Self::MFCCS => (format!("mfcc{}{suffix}", n + 1), ""),
            Some(n) => (format!("chroma_{}{suffix}", PITCH_CLASSES[n - Self::MFCCS]), ""),
        }
    }
}
