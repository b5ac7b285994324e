//! What each key and velocity asks of the corpus.

use super::kit::is_kit;
use crate::analysis::{Characteristic, Descriptor, Edition};
use crate::control::Values;
use crate::control::params::keys;
use crate::corpus::{Corpus, NOISE, Scale, UnitId};
use crate::level::ease;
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
pub(super) const TIMBRE: [(Descriptor, f32); 6] = [
    (Descriptor::CENTROID, 1.0),
    (Descriptor::ATTACK_TIME, 0.5),
    (Descriptor::mfcc(0), 0.5),
    (Descriptor::mfcc(1), 0.5),
    (Descriptor::mfcc(2), 0.5),
    (Descriptor::mfcc(3), 0.5),
];

/// What it costs to be no good for a note at all, with the target at rest and with it this far from there. So the
/// best material plays first, and the target still reaches everything.
const PLAYABLE_WEIGHTS: [f32; 2] = [5.0, 0.4];
const OFF_CENTRE: f32 = 0.35;
const TUNED_TARGET_WEIGHT: f32 = 4.0;
/// A tune keeps to one sound until the target has moved this far.
const FAMILY_WEIGHT: f32 = 6.0;
const FAMILY_REACH: f32 = 0.15;

/// What sets a key apart from the others.
enum Keying {
    /// The first edition's, which takes only units that have a pitch as a whole.
    Pitch(RuleId),
    Tuned(TunedRules),
    /// The timbre rules, and for each key their targets: the timbre of the unit that belongs there.
    Spread([RuleId; TIMBRE.len()], Vec<[f32; TIMBRE.len()]>),
    /// The kit chooses, and the mode's own rules have no say.
    Drums,
}

#[derive(Clone, Copy)]
pub(super) struct TunedRules {
    pub key: RuleId,
    pub playable: RuleId,
    pub layer: RuleId,
    pub family: RuleId,
}

pub(super) struct Layout {
    pub edition: Edition,
    keying: Keying,
    continuity: [RuleId; TIMBRE.len()],
    map: [RuleId; 2],
    loudness: RuleId,
    levels: Scale,
}

/// Where the target is on the map.
pub(super) fn target(values: &Values) -> [f32; 2] {
    TARGETS.map(|param| values.get(param))
}

pub(super) fn distance(from: [f32; 2], to: [f32; 2]) -> f32 {
    (from[0] - to[0]).hypot(from[1] - to[1])
}

/// How far the target is from where it rests.
pub(super) fn off_centre(values: &Values) -> f32 {
    distance([0.5; 2], target(values))
}

impl Layout {
    pub fn new(setup: &mut Setup) -> Self {
        let (corpus, edition) = (setup.corpus, setup.settings.keys.edition);
        let playable: Vec<UnitId> = corpus.playable().collect();
        let choice = setup.values.index(keys::LAYOUT);
        let drums = setup.values.is_on(keys::DRUM_KIT) || choice == 0 && edition != Edition::First && is_kit(corpus);
        let spread =
            (choice == 2 || choice == 0 && edition == Edition::First && !setup.is_pitched()) && !playable.is_empty();
        let keying = match edition {
            _ if drums => Keying::Drums,
            _ if spread => spread_rules(setup, playable),
            Edition::First => pitch_rules(setup),
            Edition::Second => tuned_rules(setup),
        };
        let continuity = TIMBRE.map(|(descriptor, weight)| {
            let weight = if spread { 0.25 * weight } else { weight };
            setup.rule("", Rule { missing: 0.0, ..Rule::continuity(descriptor, weight) })
        });
        let levels = corpus.column(LEVEL).scale;
        let span = Some(levels.span().max(LEAST_DYNAMIC_RANGE_DB));
        Self {
            edition,
            map: setup.map_rules(if matches!(keying, Keying::Tuned(_)) { TUNED_TARGET_WEIGHT } else { 2.0 }),
            keying,
            continuity,
            // The level is set exactly anyway. This only finds the unit that was played about as hard.
            loudness: setup.rule("velocity", Rule { span, ..Rule::distance(LEVEL, if spread { 0.03 } else { 0.15 }) }),
            levels,
        }
    }

    pub fn tuned_rules(&self) -> Option<TunedRules> {
        if let Keying::Tuned(rules) = self.keying { Some(rules) } else { None }
    }

    /// The rules that keep each part of the timbre near that of the last unit.
    pub fn continuity(&self) -> [RuleId; TIMBRE.len()] {
        self.continuity
    }

    /// The key whose unit is played. Where keys are pitches, the coarse tuning moves it.
    pub fn key(&self, played: u8, values: &Values) -> u8 {
        if self.is_spread() { played } else { (f32::from(played) + values.get(keys::COARSE)).clamp(0.0, 127.0) as u8 }
    }

    /// Whether each key has a sound of its own, and no pitch.
    pub fn is_spread(&self) -> bool {
        matches!(self.keying, Keying::Spread(..) | Keying::Drums)
    }

    pub fn is_drums(&self) -> bool {
        matches!(self.keying, Keying::Drums)
    }

    pub fn slot(key: u8, velocity: f32) -> usize {
        usize::from(key) * VELOCITY_BANDS + ((velocity * VELOCITY_BANDS as f32) as usize).min(VELOCITY_BANDS - 1)
    }

    /// Sets what all keys share.
    pub fn shape(&self, query: &mut Query, values: &Values) {
        if let Keying::Tuned(rules) = self.keying {
            let [at_rest, away] = PLAYABLE_WEIGHTS;
            let weight = at_rest * (away / at_rest).powf(ease(off_centre(values) / OFF_CENTRE));
            // Untuned, a unit with no pitch would give the key none.
            query.weigh(rules.playable, weight + (1.0 - values.get(keys::TUNE)).powi(2) * at_rest);
            query.repeat_cost = (0.3 * query.no_repeat.powi(2)).min(1.0) * query.reactivity.max(0.05);
            query.classes = 1;
            return;
        }
        if self.is_drums() {
            self.map.into_iter().chain(self.continuity).chain([self.loudness]).for_each(|rule| query.weigh(rule, 0.0));
            query.repeat_cost = 0.0;
            return;
        }
        // A repeat is better than a unit an octave off, or than a snare on the kick's key.
        query.repeat_cost = if self.is_spread() { 0.1 } else { 2.0 } * query.reactivity.max(0.05);
        if self.is_spread() {
            // With the target at rest in the middle, every key keeps its own sound.
            for (rule, param) in self.map.into_iter().zip(TARGETS) {
                query.weigh(rule, 8.0 * (values.get(param) - 0.5).powi(2));
            }
        }
    }

    /// Lets go of the last sound as the target moves away from where that was taken up.
    pub fn loosen(&self, query: &mut Query, moved: f32) {
        if let Keying::Tuned(rules) = self.keying {
            query.weigh(rules.family, FAMILY_WEIGHT * (1.0 - ease(moved / FAMILY_REACH)));
        }
    }

    /// Within a slur the target has chosen the sound already, and until it moves has no say among that sound's notes.
    pub fn slur(&self, query: &mut Query, moved: f32) {
        if self.tuned_rules().is_some() {
            self.map.into_iter().for_each(|rule| query.weigh(rule, TUNED_TARGET_WEIGHT * ease(moved / FAMILY_REACH)));
        }
    }

    pub fn aim(&self, query: &mut Query, key: u8, velocity: f32) {
        query.aim(self.loudness, self.levels.value_at(velocity));
        match &self.keying {
            Keying::Drums => {}
            Keying::Pitch(rule) => query.aim(*rule, key.into()),
            Keying::Tuned(rules) => {
                query.aim(rules.key, key.into());
                query.aim(rules.layer, velocity);
            }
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

fn tuned_rules(setup: &mut Setup) -> Keying {
    let corpus = setup.corpus;
    setup.classes = corpus.ids().map(|unit| u8::from(corpus.value(unit, Descriptor::ROLE) == NOISE)).collect();
    // Half an octave changes a sound much, and each further one less. A resonator needs no transposing.
    let up = [[6.0, 0.85], [12.0, 1.3], [24.0, 1.7], [48.0, 2.2], [128.0, 3.0]];
    let map =
        DistanceMap::curve(up.into_iter().flat_map(|[by, far]| [[by, far], [-by, far]]).chain([[0.0; 2]]).collect());
    let share = |descriptor, weight| Rule { span: Some(1.0), ..Rule::distance(descriptor, weight) };
    Keying::Tuned(TunedRules {
        key: setup.rule("key", Rule { map, missing: 0.5, ..Rule::distance(Descriptor::BODY_PITCH, 1.0) }),
        playable: setup
            .rule("playable", Rule { target: Some(1.0), ..share(Descriptor::PLAYABILITY, PLAYABLE_WEIGHTS[0]) }),
        layer: setup.rule("layer", Rule { missing: 0.15, ..share(Descriptor::LAYER, 4.0) }),
        family: setup.family_rule("same family", FAMILY_WEIGHT),
    })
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
