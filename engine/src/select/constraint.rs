//! The constraints that are not distances, each rescaled to cost from 0 to 1
//! (Aucouturier and Pachet, Jamming with Plunderphonics, II.C and IV.A).

use arrayvec::ArrayVec;

use super::problem::Bound;
use super::{Rule, RuleKind};
use crate::analysis::{Characteristic, Descriptor};
use crate::corpus::{Corpus, UnitId};

/// What any jump within a file costs, before its length counts.
const JUMP: f32 = 0.25;

/// What a join compares unless the rule names a descriptor.
const JOINED: [Descriptor; 5] =
    [Descriptor::LOUDNESS, Descriptor::CENTROID, Descriptor::PITCH, Descriptor::mfcc(0), Descriptor::mfcc(1)];

/// A constraint with what it needs of the past already worked out.
pub(super) enum Constraint {
    /// The costs of a unit that passes the rule's filter, and of one that does not.
    Membership {
        inside: f32,
        outside: f32,
    },
    /// Differ from this many past units.
    AllDifferent(usize),
    Consecutivity(UnitId),
    Join(UnitId),
}

/// The latest picks, newest first.
pub(super) type Past = ArrayVec<UnitId, { Rule::MOST_MEMORY }>;

/// The past units that the rule sees, newest first.
pub(super) fn seen<'a>(bound: &'a Bound, past: &'a Past) -> impl Iterator<Item = UnitId> + 'a {
    past.iter().copied().filter(|&unit| bound.sees(unit))
}

impl Constraint {
    /// None if the past gives the rule nothing to hold on.
    pub fn new(bound: &Bound, past: &Past) -> Option<Self> {
        let rule = &bound.rule;
        let window = || seen(bound, past).take(rule.memory);
        let members = || window().filter(|&unit| bound.passes(unit)).count();
        match rule.kind {
            RuleKind::Distance | RuleKind::Continuity => None,
            RuleKind::Match => Some(Self::Membership { inside: 0.0, outside: 1.0 }),
            RuleKind::AllDifferent => Some(Self::AllDifferent(rule.memory)),
            RuleKind::Consecutivity => seen(bound, past).next().map(Self::Consecutivity),
            RuleKind::Join => seen(bound, past).next().map(Self::Join),
            RuleKind::Cardinality => (members() >= rule.most).then_some(Self::Membership { inside: 1.0, outside: 0.0 }),
            RuleKind::Distribution => {
                // Counted in picks, so that a long memory does not make the rule weak.
                let surplus = members() as f32 - rule.share * (window().count() + 1) as f32;
                let lean = (surplus + 1.0).abs() - surplus.abs();
                Some(Self::Membership { inside: lean.max(0.0), outside: (-lean).max(0.0) })
            }
        }
    }

    /// About how many values [`Self::cost`] reads.
    pub fn lookups(&self, bound: &Bound) -> usize {
        match self {
            Self::Join(_) if bound.descriptor.is_none() => JOINED.len(),
            Self::AllDifferent(memory) => memory.div_ceil(4),
            _ => 1,
        }
    }

    pub fn cost(&self, unit: UnitId, bound: &Bound, corpus: &Corpus, past: &Past) -> f32 {
        match *self {
            Self::Membership { inside, outside } => [outside, inside][usize::from(bound.passes(unit))],
            Self::AllDifferent(memory) => {
                let same =
                    |other| bound.descriptor.map_or(other == unit, |d| corpus.value(other, d) == corpus.value(unit, d));
                f32::from(u8::from(seen(bound, past).take(memory).any(same)))
            }
            Self::Consecutivity(last) | Self::Join(last) if corpus.successor(last) == Some(unit) => 0.0,
            Self::Consecutivity(last) => jump(corpus, last, unit),
            Self::Join(last) => {
                join(corpus, last, unit, bound.descriptor.as_ref().map_or(&JOINED, std::slice::from_ref))
            }
        }
    }
}

fn jump(corpus: &Corpus, from: UnitId, to: UnitId) -> f32 {
    let frames = corpus.file_of(from).audio.frames().max(1);
    let (from, to) = (corpus.unit(from), corpus.unit(to));
    if from.file != to.file {
        return 1.0;
    }
    JUMP + (1.0 - JUMP) * (to.frames.start.abs_diff(from.frames.end) as f32 / frames as f32).min(1.0)
}

/// The root mean square step, over the descriptors, from one unit's end to the other's start.
fn join(corpus: &Corpus, from: UnitId, to: UnitId, descriptors: &[Descriptor]) -> f32 {
    let step = |&descriptor: &Descriptor| {
        let end = corpus.value(from, descriptor.with(Characteristic::Last));
        let start = corpus.value(to, descriptor.with(Characteristic::First));
        let scale = corpus.column(descriptor).scale;
        match (end.is_nan(), start.is_nan()) {
            (true, true) => 0.0,
            (false, false) => (scale.normalise(start) - scale.normalise(end)).powi(2).min(1.0),
            _ => 1.0,
        }
    };
    (descriptors.iter().map(step).sum::<f32>() / descriptors.len() as f32).sqrt()
}
