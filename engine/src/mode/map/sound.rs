//! Finds the kicks, snares and hats in any corpus: by their names if they have them, and otherwise by ear.

use serde::{Deserialize, Serialize};

use crate::analysis::Descriptor;
use crate::corpus::{Corpus, UnitId};

/// A longer file named "kick" is a loop, and not all of it is one.
const ONE_SHOT_SECONDS: f64 = 6.0;
/// A class found by ear holds the best fit, and up to so many that are nearly as good.
const MOST_BY_EAR: usize = 24;
const NEARLY_AS_GOOD: f32 = 0.6;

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
    periodicity: f32,
}

/// A name goes to the first that it fits, so a "closed cymbal" is a hat.
const PROFILES: [Profile; 7] = [
    Profile {
        sound: Sound::Kick,
        words: &["kick", "bassdrum", "bd", "kik", "kck"],
        centroid: 120.0,
        seconds: 0.3,
        periodicity: 0.6,
    },
    Profile {
        sound: Sound::Snare,
        words: &["snare", "sd", "sn", "snr"],
        centroid: 2400.0,
        seconds: 0.3,
        periodicity: 0.3,
    },
    Profile {
        sound: Sound::Clap,
        words: &["clap", "snap", "cp", "clp"],
        centroid: 2800.0,
        seconds: 0.25,
        periodicity: 0.1,
    },
    Profile {
        sound: Sound::Hat,
        words: &["hihat", "hat", "hh", "chh", "ohh", "closed"],
        centroid: 9000.0,
        seconds: 0.15,
        periodicity: 0.1,
    },
    Profile {
        sound: Sound::Cymbal,
        words: &["cymbal", "crash", "splash", "ride", "cym"],
        centroid: 7000.0,
        seconds: 1.5,
        periodicity: 0.1,
    },
    Profile { sound: Sound::Tom, words: &["tom"], centroid: 350.0, seconds: 0.5, periodicity: 0.8 },
    Profile {
        sound: Sound::Percussion,
        words: &["percussion", "perc", "conga", "bongo", "tabla", "shaker", "cowbell", "clave", "woodblock", "rim"],
        centroid: 1100.0,
        seconds: 0.15,
        periodicity: 0.6,
    },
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

    /// Which of `units` belong to it. `named` is what [`names`] gives. A drum always gets some, unless there are none.
    pub(super) fn members(self, corpus: &Corpus, named: &[Self], mut units: Vec<UnitId>) -> Vec<UnitId> {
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
    /// 1 is about an octave of brightness.
    fn misfit(&self, corpus: &Corpus, id: UnitId) -> f32 {
        let value = |descriptor| corpus.value(id, descriptor).max(1e-3);
        let brightness = (value(Descriptor::CENTROID) / self.centroid).log2();
        let length = 0.4 * (value(Descriptor::DURATION) / self.seconds).log2();
        let tone = value(Descriptor::PERIODICITY) - self.periodicity;
        // A drum is struck: it peaks within some tens of milliseconds.
        let swell = (value(Descriptor::ATTACK_TIME) / 0.03).log2().max(0.0);
        [brightness, length, tone, swell].into_iter().fold(0.0, f32::hypot)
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
