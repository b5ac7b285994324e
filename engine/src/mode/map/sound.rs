//! Finds the kicks, snares and hats in any corpus, by their kinds. Projects of format 1 go by names and templates.

use serde::{Deserialize, Serialize};

use crate::analysis::{Descriptor, Kind};
use crate::corpus::{Corpus, UnitId};

/// A longer file named "kick" is a loop, and not all of it is one.
const ONE_SHOT_SECONDS: f64 = 6.0;
/// A class found by ear holds the best fit, and up to so many that are nearly as good.
const MOST_BY_EAR: usize = 24;
const NEARLY_AS_GOOD: f32 = 0.3;

/// A class of sound for a row of the drumbox.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sound {
    #[default]
    Any,
    Kick,
    Snare,
    Clap,
    Hat,
    Cymbal,
    Tom,
    Percussion,
    /// Anything with a pitch.
    Tone,
}

/// What a class is called, and what it typically sounds like.
struct Profile {
    sound: Sound,
    words: &'static [&'static str],
    centroid: f32,
    seconds: f32,
    /// The middle and high bands' shares of the power. Unlike the centroid, they hardly notice a hat over a kick.
    bands: [f32; 2],
    periodicity: f32,
}

/// A name goes to the first that it fits, so a "closed cymbal" is a hat.
#[rustfmt::skip]
const PROFILES: [Profile; 7] = [
    Profile { sound: Sound::Kick, centroid: 400.0, seconds: 0.3, bands: [0.02, 0.0], periodicity: 0.5,
        words: &["kick", "bassdrum", "bd", "kik", "kck"] },
    Profile { sound: Sound::Snare, centroid: 3000.0, seconds: 0.3, bands: [0.65, 0.1], periodicity: 0.3,
        words: &["snare", "sd", "sn", "snr"] },
    Profile { sound: Sound::Clap, centroid: 3000.0, seconds: 0.25, bands: [0.75, 0.2], periodicity: 0.1,
        words: &["clap", "snap", "cp", "clp"] },
    Profile { sound: Sound::Hat, centroid: 8000.0, seconds: 0.15, bands: [0.15, 0.75], periodicity: 0.2,
        words: &["hihat", "hat", "hh", "chh", "ohh", "closed"] },
    Profile { sound: Sound::Cymbal, centroid: 6500.0, seconds: 1.5, bands: [0.3, 0.6], periodicity: 0.2,
        words: &["cymbal", "crash", "splash", "ride", "cym"] },
    Profile { sound: Sound::Tom, centroid: 700.0, seconds: 0.5, bands: [0.3, 0.0], periodicity: 0.8,
        words: &["tom"] },
    Profile { sound: Sound::Percussion, centroid: 1200.0, seconds: 0.15, bands: [0.9, 0.02], periodicity: 0.6,
        words: &["perc", "conga", "bongo", "tabla", "shaker", "cowbell", "clave", "woodblock", "percussion"] },
];

impl Sound {
    pub const ALL: [Self; 9] = [
        Self::Any,
        Self::Kick,
        Self::Snare,
        Self::Clap,
        Self::Hat,
        Self::Cymbal,
        Self::Tom,
        Self::Percussion,
        Self::Tone,
    ];

    pub fn name(self) -> &'static str {
        ["any", "kick", "snare", "clap", "hat", "cymbal", "tom", "percussion", "tone"][self as usize]
    }

    /// Its level in a mix, in dB from the target loudness.
    pub(super) fn balance(self) -> f32 {
        [0.0, 5.0, 1.0, -1.0, -10.0, -9.0, 1.0, -5.0, -2.0][self as usize]
    }

    fn kinds(self) -> &'static [Kind] {
        match self {
            Self::Any | Self::Tone => &[],
            Self::Kick => &[Kind::Kick],
            Self::Snare => &[Kind::Snare],
            Self::Clap => &[Kind::Clap],
            Self::Hat => &[Kind::ClosedHat, Kind::OpenHat],
            Self::Cymbal => &[Kind::Cymbal],
            Self::Tom => &[Kind::Tom],
            Self::Percussion => &[Kind::Percussion, Kind::Rim],
        }
    }

    /// Which of `units` belong to it: those tagged so, or else the likeliest. A drum always gets some, unless there
    /// are none.
    pub(super) fn members(self, corpus: &Corpus, mut units: Vec<UnitId>) -> Vec<UnitId> {
        /// A member is at least this share as likely as the best.
        const LEAST_SHARE: f32 = 0.7;
        let Some(profile) = PROFILES.iter().find(|profile| profile.sound == self) else {
            return self.first_members(corpus, &[], units);
        };
        let is_tagged = |id: &UnitId| corpus.unit(*id).tags.iter().any(|tag| profile.is_named_in(&tag.to_lowercase()));
        if units.iter().any(is_tagged) {
            units.retain(is_tagged);
            return units;
        }
        let chance = |id: &UnitId| self.kinds().iter().map(|&kind| corpus.profile(*id).chance(kind)).sum::<f32>();
        let best = units.iter().map(chance).fold(0.0, f32::max);
        units.retain(|id| chance(id) >= LEAST_SHARE * best);
        units
    }

    /// The same in the first edition. `named` is what [`names`] gives.
    pub(super) fn first_members(self, corpus: &Corpus, named: &[Self], mut units: Vec<UnitId>) -> Vec<UnitId> {
        let Some(profile) = PROFILES.iter().find(|profile| profile.sound == self) else {
            units.retain(|&id| self == Self::Any || corpus.pitch(id).is_some());
            return units;
        };
        if units.iter().any(|id| named[id.index()] == self) {
            units.retain(|id| named[id.index()] == self);
            return units;
        }
        let mut fits: Vec<_> = units.into_iter().map(|id| (profile.misfit(corpus, id), id)).collect();
        fits.sort_by(|a, b| a.0.total_cmp(&b.0));
        let good = fits.iter().take_while(|fit| fit.0 <= fits[0].0 + NEARLY_AS_GOOD);
        good.take(MOST_BY_EAR).map(|fit| fit.1).collect()
    }
}

impl Profile {
    /// About 1 for another kind of drum.
    fn misfit(&self, corpus: &Corpus, id: UnitId) -> f32 {
        let value = |descriptor| corpus.value(id, descriptor).max(1e-3);
        let brightness = 0.35 * (value(Descriptor::CENTROID) / self.centroid).log2();
        let length = 0.3 * (value(Descriptor::DURATION) / self.seconds).log2();
        let middle = 2.5 * (value(Descriptor::MID_ENERGY) - self.bands[0]);
        let high = 2.5 * (value(Descriptor::HIGH_ENERGY) - self.bands[1]);
        let tone = value(Descriptor::PERIODICITY) - self.periodicity;
        // A drum is struck: it peaks within some tens of milliseconds.
        let swell = (value(Descriptor::ATTACK_TIME) / 0.03).log2().max(0.0);
        [brightness, length, middle, high, tone, swell].into_iter().fold(0.0, f32::hypot)
    }

    /// A short word must stand alone, or "that" would be a hat.
    fn is_named_in(&self, name: &str) -> bool {
        let letters = name.replace(|c: char| !c.is_alphabetic(), "");
        let alone = |word: &str| name.split(|c: char| !c.is_alphabetic()).any(|own| own.trim_end_matches('s') == word);
        self.words.iter().any(|word| alone(word) || (word.len() > 4 || *word == "kick") && letters.contains(word))
    }
}

/// The class that each unit's tags, label, file or folder names; `Any` for none.
pub(super) fn names(corpus: &Corpus) -> Vec<Sound> {
    let class = |name: &str| {
        let name = name.to_lowercase();
        PROFILES.iter().find(|profile| profile.is_named_in(&name)).map(|profile| profile.sound)
    };
    let named = |id: UnitId| {
        let (unit, file) = (corpus.unit(id), corpus.file_of(id));
        let opens = id.0 == 0 || corpus.successor(UnitId(id.0 - 1)).is_none();
        let path = [file.path.file_stem(), file.path.parent().and_then(|folder| folder.file_name())];
        let path = path.into_iter().flatten().filter(|_| opens && file.audio.seconds() < ONE_SHOT_SECONDS);
        let mut own = unit.tags.iter().chain(&unit.label);
        own.find_map(|name| class(name)).or_else(|| path.into_iter().find_map(|name| class(&name.to_string_lossy())))
    };
    corpus.ids().map(|id| named(id).unwrap_or_default()).collect()
}
