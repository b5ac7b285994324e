//! What each key and velocity asks of the corpus.

use crate::analysis::{Characteristic, Descriptor};
use crate::control::Values;
use crate::control::params::keys;
use crate::corpus::{Corpus, Scale, UnitId};
use crate::mode::dynamics::LEVEL;
use crate::mode::{Setup, TARGETS};
use crate::select::{DistanceMap, Query, Rule, RuleId, Slots};

const KEYS: usize = 128;
const VELOCITY_BANDS: usize = 4;

/// A spread runs over the five octaves of a small keyboard, from where General MIDI has the kick drum.
const FIRST_KEY: usize = 36;
const SPREAD_KEYS: usize = 61;

/// In a normalised library, a decibel more says nothing of how hard a note was played.
const LEAST_DYNAMIC_RANGE_DB: f32 = 24.0;

/// What makes two units sound alike, and how much each counts.
const TIMBRE: [(Descriptor, f32); 6] = [
    (Descriptor::CENTROID, 1.0),
    (Descriptor::ATTACK_TIME, 0.5),
    (Descriptor::mfcc(0), 0.5),
    (Descriptor::mfcc(1), 0.5),
    (Descriptor::mfcc(2), 0.5),
    (Descriptor::mfcc(3), 0.5),
];

/// What sets a key apart from the others.
enum Keying {
    Pitch(RuleId),
    /// The timbre rules, and for each key their targets: the timbre of the unit that belongs there.
    Spread([RuleId; TIMBRE.len()], Vec<[f32; TIMBRE.len()]>),
}

pub(super) struct Layout {
    keying: Keying,
    map: [RuleId; 2],
    loudness: RuleId,
    levels: Scale,
}

impl Layout {
    pub fn new(setup: &mut Setup) -> Self {
        let corpus = setup.corpus;
        let playable: Vec<UnitId> = corpus.playable().collect();
        let spread = [!setup.is_pitched(), false, true][setup.values.index(keys::LAYOUT)] && !playable.is_empty();
        let keying = if spread { spread_rules(setup, playable) } else { pitch_rules(setup) };
        for (descriptor, weight) in TIMBRE {
            setup.rule(
                "",
                Rule { missing: 0.0, ..Rule::continuity(descriptor, if spread { 0.25 * weight } else { weight }) },
            );
        }
        let levels = corpus.column(LEVEL).scale;
        let span = Some(levels.span().max(LEAST_DYNAMIC_RANGE_DB));
        Self {
            keying,
            map: setup.map_rules(2.0),
            // The level is set exactly anyway. This only finds the unit that was played about as hard.
            loudness: setup.rule("velocity", Rule { span, ..Rule::distance(LEVEL, if spread { 0.03 } else { 0.15 }) }),
            levels,
        }
    }

    pub fn is_spread(&self) -> bool {
        matches!(self.keying, Keying::Spread(..))
    }

    pub fn slot(key: u8, velocity: f32) -> usize {
        usize::from(key) * VELOCITY_BANDS + ((velocity * VELOCITY_BANDS as f32) as usize).min(VELOCITY_BANDS - 1)
    }

    /// Sets what all keys share.
    pub fn shape(&self, query: &mut Query, values: &Values) {
        // A repeat is better than a unit an octave off, or than a snare on the kick's key.
        query.repeat_cost = if self.is_spread() { 0.1 } else { 2.0 } * query.reactivity.max(0.05);
        if self.is_spread() {
            // With the target at rest in the middle, every key keeps its own sound.
            for (rule, param) in self.map.into_iter().zip(TARGETS) {
                query.weigh(rule, 8.0 * (values.get(param) - 0.5).powi(2));
            }
        }
    }

    pub fn aim(&self, query: &mut Query, key: u8, velocity: f32) {
        query.aim(self.loudness, self.levels.value_at(velocity));
        match &self.keying {
            Keying::Pitch(rule) => query.aim(*rule, key.into()),
            Keying::Spread(rules, targets) => {
                rules.iter().zip(targets[usize::from(key)]).for_each(|(&rule, target)| query.aim(rule, target));
            }
        }
    }
}

impl Slots for Layout {
    fn count(&self) -> usize {
        KEYS * VELOCITY_BANDS
    }

    fn adapt(&self, slot: usize, query: &mut Query) {
        let velocity = ((slot % VELOCITY_BANDS) as f32 + 0.5) / VELOCITY_BANDS as f32;
        self.aim(query, (slot / VELOCITY_BANDS) as u8, velocity);
    }
}

fn pitch_rules(setup: &mut Setup) -> Keying {
    // Resampling by half an octave changes a sound as much as crossing the map does.
    // A unit with no pitch is worse than one ten octaves away.
    let key = setup.rule("key", Rule { span: Some(6.0), missing: 20.0, ..Rule::distance(Descriptor::PITCH, 1.0) });
    // A glide or a scrap of a note cannot be held in tune. Vibrato can.
    let wander = DistanceMap::curve(vec![[0.2, 0.0], [0.6, 0.7], [3.0, 2.0]]);
    let steady = Rule::distance(Descriptor::PITCH.with(Characteristic::Deviation), 1.0);
    setup.rule("steady pitch", Rule { target: Some(0.0), map: wander, missing: 0.0, ..steady });
    let brevity = DistanceMap::curve(vec![[0.0, 2.0], [0.15, 0.8], [0.4, 0.0]]);
    setup.rule("long enough", Rule { target: Some(0.0), map: brevity, ..Rule::distance(Descriptor::DURATION, 1.0) });
    setup.family_rule("same family", 1.0);
    Keying::Pitch(key)
}

fn spread_rules(setup: &mut Setup, mut units: Vec<UnitId>) -> Keying {
    let corpus: &Corpus = setup.corpus;
    units.sort_by(|&a, &b| corpus.value(a, Descriptor::CENTROID).total_cmp(&corpus.value(b, Descriptor::CENTROID)));
    // A small kit gets a key per unit, over and over; a large one is sampled evenly.
    let rank = |key: usize| match units.len() {
        count @ ..=SPREAD_KEYS => (key + count * KEYS - FIRST_KEY) % count,
        count => (key.saturating_sub(FIRST_KEY).min(SPREAD_KEYS - 1) * (count - 1)) / (SPREAD_KEYS - 1),
    };
    let targets =
        (0..KEYS).map(|key| TIMBRE.map(|(descriptor, _)| corpus.value(units[rank(key)], descriptor))).collect();
    Keying::Spread(TIMBRE.map(|(descriptor, weight)| setup.rule("", Rule::distance(descriptor, 4.0 * weight))), targets)
}
