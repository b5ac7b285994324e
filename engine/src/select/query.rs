//! Everything about a pick that changes while playing. Plain data, so it can cross threads in a ring.

use std::ops::{Index, IndexMut};

use arrayvec::ArrayVec;

use super::problem::{MOST_RULES, RuleId};
use crate::corpus::UnitId;

/// The live part of a rule.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Dial {
    pub weight: f32,
    /// In the descriptor's own unit. NaN switches a distance rule off.
    pub target: f32,
}

/// A dial for each rule of a problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dials(pub(super) [Dial; MOST_RULES]);

impl PartialEq for Dials {
    /// By bits, as a target may be NaN.
    fn eq(&self, other: &Self) -> bool {
        let bits = |dial: &Dial| (dial.weight.to_bits(), dial.target.to_bits());
        self.0.iter().map(bits).eq(other.0.iter().map(bits))
    }
}

impl Index<RuleId> for Dials {
    type Output = Dial;

    fn index(&self, rule: RuleId) -> &Dial {
        &self.0[rule.index()]
    }
}

impl IndexMut<RuleId> for Dials {
    fn index_mut(&mut self, rule: RuleId) -> &mut Dial {
        &mut self.0[rule.index()]
    }
}

/// Which of the cheap units is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Policy {
    Nearest,
    /// Any of the k cheapest, up to 32.
    Among(usize),
    /// Any whose local cost is within this radius, as far as the global costs allow; else the nearest.
    Within(f32),
}

/// A later pick that adaptive search plans along with this one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Step {
    pub time: u64,
    /// The targets that differ from the first pick's.
    pub targets: ArrayVec<(RuleId, f32), 4>,
    /// In place of the first pick's classes.
    pub classes: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    /// The sample on which the unit will sound.
    pub time: u64,
    /// Breaks ties and makes the policy's choice.
    pub seed: u64,
    pub dials: Dials,
    pub reactivity: f32,
    pub autonomy: f32,
    pub morph: f32,
    /// The pitch classes of the keyboard's chord, C in the lowest bit.
    pub chord: u16,
    /// Seconds.
    pub no_repeat: f32,
    /// What a repeat within `no_repeat` costs. Infinite makes it taboo.
    pub repeat_cost: f32,
    /// One bit for each of the problem's classes that may be picked.
    pub classes: u64,
    /// What a unit of another class costs. Infinite excludes it.
    pub class_cost: f32,
    pub policy: Policy,
    /// With steps, adaptive search takes the place of the incremental solver.
    pub ahead: ArrayVec<Step, { Self::MOST_AHEAD }>,
    /// With any units here, newest first, the pick follows them in place of the history, and does not enter that.
    pub own_past: OwnPast,
}

/// The latest units of one note among others.
pub(crate) type OwnPast = ArrayVec<UnitId, 8>;

impl Query {
    pub const MOST_AHEAD: usize = 7;

    pub(super) fn new(dials: Dials) -> Self {
        Self {
            time: 0,
            seed: 0,
            dials,
            reactivity: 1.0,
            autonomy: 1.0,
            morph: 0.0,
            chord: 0,
            no_repeat: 0.0,
            repeat_cost: f32::INFINITY,
            classes: u64::MAX,
            class_cost: f32::INFINITY,
            policy: Policy::Nearest,
            ahead: ArrayVec::new(),
            own_past: OwnPast::new(),
        }
    }

    /// Whether its answer is the same whatever else is played.
    pub(super) fn is_independent(&self) -> bool {
        !self.own_past.is_empty()
    }

    pub fn aim(&mut self, rule: RuleId, target: f32) {
        self.dials[rule].target = target;
    }

    pub fn weigh(&mut self, rule: RuleId, weight: f32) {
        self.dials[rule].weight = weight;
    }

    /// The query for one of the planned picks; 0 is this one.
    pub(super) fn step(&self, index: usize) -> Self {
        let mut query = Self { ahead: ArrayVec::new(), own_past: self.own_past.clone(), ..*self };
        if let Some(step) = index.checked_sub(1).map(|index| &self.ahead[index]) {
            query.time = step.time;
            query.classes = step.classes.unwrap_or(self.classes);
            step.targets.iter().for_each(|&(rule, target)| query.aim(rule, target));
        }
        query
    }
}
