//! Turns an emission into a query, so that the patch's maps and constraints have their say too.

use arrayvec::ArrayVec;

use super::dimension::{Dimension, Point};
use super::player::Cue;
use super::space::{Space, spread_of};
use crate::analysis::Descriptor;
use crate::mode::{Setup, Stage, TARGETS};
use crate::select::{Filter, Query, Rule, RuleId, RuleKind};

/// What autonomy keeps alike from one sound to the next, and how much.
const CONTINUITY: [(Descriptor, f32); 5] = [
    (Descriptor::CENTROID, 0.8),
    (Descriptor::PERIODICITY, 0.6),
    (Descriptor::ATTACK_TIME, 0.6),
    (Descriptor::mfcc(0), 0.6),
    (Descriptor::mfcc(1), 0.6),
];
/// With the target at the edge of the map, it outweighs a state four to one.
const TARGET_PULL: f32 = 16.0;

#[derive(Clone)]
pub(super) struct Aim {
    descriptors: ArrayVec<RuleId, { Dimension::DESCRIPTORS }>,
    note: RuleId,
    /// The pitch of a key that teaches, if the corpus has pitches.
    key: Option<RuleId>,
    map: [RuleId; 2],
    /// The rule that lets a recording play on.
    onward: RuleId,
    onward_weight: f32,
}

impl Aim {
    /// `as_recorded` leaves out all that would draw a pick away from the very grain that a state stands for.
    pub fn new(setup: &mut Setup, space: &Space, as_recorded: bool) -> Self {
        let descriptors = space.names().map(|name| setup.rule("", Rule::distance(name.clone(), 1.0))).collect();
        let free = if as_recorded { 0.0 } else { 1.0 };
        // Whether a sound should have a pitch at all is for the descriptors to say.
        let note = Rule { span: Some(24.0), missing: 0.0, ..Rule::distance(Descriptor::PITCH, free) };
        let key = Rule { span: Some(6.0), missing: 4.0, ..Rule::distance(Descriptor::PITCH, 0.0) };
        if !as_recorded {
            for (descriptor, weight) in CONTINUITY {
                setup.rule("", Rule { missing: 0.0, ..Rule::continuity(descriptor, weight) });
            }
            // A scrap of a whole groove has hits in it at another tempo.
            let no_groove = Filter { invert: true, ..Filter::tag("groove") };
            setup.rule("single sounds", Rule { filter: no_groove, ..Rule::new(RuleKind::Match, 2.0) });
        }
        let onward_weight = if as_recorded { 0.5 } else { 0.1 };
        Self {
            descriptors,
            note: setup.rule("note", note),
            key: setup.is_pitched().then(|| setup.rule("taught key", key)),
            map: setup.map_rules(0.0),
            onward: setup.rule("", Rule::new(RuleKind::Consecutivity, onward_weight)),
            onward_weight,
        }
    }

    /// `shift` is in semitones. `succession` is the chance that the pick before this one led up to it.
    pub fn at_point(&self, query: &mut Query, space: &Space, point: &Point, shift: f32, succession: f32) {
        for (&rule, dimension) in self.descriptors.iter().zip(Dimension::all()) {
            query.aim(rule, space.value_at(dimension, point[dimension.index()]));
        }
        query.aim(self.note, Dimension::NOTE.read(point) + shift);
        query.weigh(self.onward, self.onward_weight * succession);
    }

    /// A key that teaches asks for its pitch, or in a corpus with few pitches for a place on the first descriptor.
    pub fn at_key(&self, query: &mut Query, space: &Space, key: u8) {
        self.descriptors.iter().chain([&self.note]).for_each(|&rule| query.weigh(rule, 0.0));
        query.repeat_cost = 0.0;
        if let Some(rule) = self.key {
            query.aim(rule, key.into());
            query.weigh(rule, 1.0);
        } else if let Some((&rule, first)) = self.descriptors.iter().zip(Dimension::all()).next() {
            query.aim(rule, space.value_at(first, spread_of(key)));
            query.weigh(rule, TARGET_PULL);
        }
    }

    /// What all queries share. With the target at rest in the middle, the states alone decide.
    pub fn query(&self, stage: &Stage, time: u64, salt: u64) -> Query {
        let mut query = stage.query(time, salt);
        for (rule, param) in self.map.into_iter().zip(TARGETS) {
            query.weigh(rule, TARGET_PULL * (stage.values.get(param) - 0.5).powi(2));
        }
        query
    }

    pub fn query_for(&self, stage: &Stage, space: &Space, cue: &Cue, time: u64) -> Query {
        let mut query = self.query(stage, time, cue.emission.salt);
        let succession = if cue.begins { 0.0 } else { 1.0 / cue.crowd as f32 };
        self.at_point(&mut query, space, &cue.emission.point, cue.emission.source.shift, succession);
        query
    }
}
