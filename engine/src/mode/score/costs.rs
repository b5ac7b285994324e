//! What a unit costs for a goal: the paper's transform cost (5.3.3), and the rules that all modes share.

use std::collections::BinaryHeap;
use std::f32::consts::LN_2;

use super::example::Example;
use super::goal::{Goal, Kind, Level, Target};
use super::speech::is_named;
use crate::analysis::Descriptor;
use crate::control::Values;
use crate::control::params::score;
use crate::corpus::UnitId;
use crate::mode::Setup;
use crate::mode::dynamics::LEVEL;
use crate::select::{Problem, Query, Rule, RuleId, RuleKind};

/// What an audio target asks of a unit, and how much each counts.
pub(super) const TIMBRE: [(Descriptor, f32); 8] = [
    (Descriptor::CENTROID, 4.0),
    (Descriptor::PERIODICITY, 3.0),
    (Descriptor::ATTACK_TIME, 2.0),
    (Descriptor::mfcc(0), 3.0),
    (Descriptor::mfcc(1), 3.0),
    (Descriptor::mfcc(2), 2.0),
    (Descriptor::mfcc(3), 2.0),
    (Descriptor::DURATION, 1.0),
];
/// A line keeps to one instrument by keeping these alike across a join, and to one family of files.
const INSTRUMENT: [Descriptor; 4] =
    [Descriptor::mfcc(0), Descriptor::mfcc(1), Descriptor::mfcc(2), Descriptor::mfcc(3)];
const INSTRUMENT_WEIGHT: f32 = 1.0;
const FAMILY_WEIGHT: f32 = 4.0;
/// For a note, a unit with no pitch is worse than one several octaves away.
const UNPITCHED: f32 = 20.0;
/// A stretch this slight, as a logarithm, leaves a note as it was recorded.
const AS_RECORDED: f32 = 0.2;
/// A wrong phoneme is used only if the hard limits leave no right one.
const WRONG_PHONEME: f32 = 1000.0;

/// The choices of the `score_units` parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Units {
    Single,
    Pairs,
    Periods,
}

/// The parameters that a plan depends on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub stretch: f32,
    pub transpose: f32,
    pub retune: f32,
    pub join: f32,
    pub candidates: usize,
    pub units: Units,
    pub stylise: bool,
}

impl Weights {
    pub fn of(values: &Values) -> Self {
        Self {
            stretch: values.get(score::STRETCH_COST),
            transpose: values.get(score::TRANSPOSE_COST),
            retune: values.get(score::RETUNE_COST),
            join: values.get(score::JOIN_COST),
            candidates: values.index(score::CANDIDATES),
            units: [Units::Single, Units::Pairs, Units::Periods][values.index(score::UNITS)],
            stylise: values.is_on(score::STYLISE) && Kind::of(values) == Kind::Notes,
        }
    }
}

/// The mode's rules. They rest at no weight, since live notes are picked from the same problem by the rules of Keys.
pub(super) struct Rules {
    of_keys: usize,
    pitch: RuleId,
    level: RuleId,
    timbre: [RuleId; TIMBRE.len()],
    instrument: [RuleId; INSTRUMENT.len()],
    family: RuleId,
    join: RuleId,
}

impl Rules {
    pub fn new(setup: &mut Setup) -> Self {
        Self {
            of_keys: setup.rules.len(),
            pitch: setup.rule("note", Rule { span: Some(6.0), ..Rule::distance(Descriptor::PITCH, 0.0) }),
            level: setup.rule("note level", Rule::distance(LEVEL, 0.0)),
            timbre: TIMBRE.map(|(descriptor, _)| setup.rule("", Rule::distance(descriptor, 0.0))),
            instrument: INSTRUMENT.map(|descriptor| setup.rule("", Rule::continuity(descriptor, 0.0))),
            family: setup.family_rule("same player", 0.0),
            join: setup.rule("", Rule::new(RuleKind::Join, 0.0)),
        }
    }

    fn plain(&self, problem: &Problem) -> Query {
        let mut query = problem.query();
        (0..self.of_keys).for_each(|rule| query.weigh(RuleId::of_mode(rule), 0.0));
        query
    }

    /// For the local costs of a goal. Pitch is left to the transform cost.
    fn local(&self, problem: &Problem, target: &Target, goal: &Goal) -> Query {
        let mut query = self.plain(problem);
        let (softest, hardest) = target.velocities;
        let (level, weight) = match goal.level {
            Level::Exact(level) => (level, 0.5),
            // A score with no dynamics says nothing of which notes to take.
            Level::Velocity(velocity) => {
                (problem.scale(self.level).value_at(velocity), (4.0 * (hardest - softest)).min(1.0))
            }
        };
        query.aim(self.level, level);
        query.weigh(self.level, weight);
        for ((&rule, (_, weight)), &value) in self.timbre.iter().zip(TIMBRE).zip(&goal.timbre) {
            query.aim(rule, value);
            query.weigh(rule, weight);
        }
        query
    }

    /// All that the goal asks for, as the index and the pick log need it. Any thread.
    pub fn whole(&self, problem: &Problem, target: &Target, goal: &Goal) -> Query {
        let mut query = self.local(problem, target, goal);
        query.aim(self.pitch, goal.pitch.unwrap_or(f32::NAN));
        query.weigh(self.pitch, 1.0);
        query
    }

    /// For the global costs of a join alone.
    pub fn global(&self, problem: &Problem, kind: Kind) -> Query {
        let mut query = Query { reactivity: 0.0, ..self.plain(problem) };
        match kind {
            Kind::Notes => {
                self.instrument.into_iter().for_each(|rule| query.weigh(rule, INSTRUMENT_WEIGHT));
                query.weigh(self.family, FAMILY_WEIGHT);
            }
            Kind::Audio | Kind::Speech => query.weigh(self.join, 1.0),
        }
        query
    }
}

/// All that a plan is made from.
pub(super) struct Costs<'a> {
    pub problem: &'a Problem,
    pub target: &'a Target,
    pub example: &'a Example,
    pub rules: &'a Rules,
    pub weights: Weights,
}

impl Costs<'_> {
    /// The semitones that bring a unit to the goal's pitch.
    pub fn transposition(&self, goal: &Goal, unit: UnitId) -> f32 {
        goal.pitch.zip(self.example[unit].pitch).map_or(0.0, |(wanted, played)| wanted - played)
    }

    /// The whole semitones of resampling, as in the paper, and the logarithm of the stretch that is then left.
    fn changes(&self, goal: &Goal, log_seconds: f32, unit: UnitId, offset: f32) -> (f32, f32) {
        let semitones = (self.transposition(goal, unit) + offset).round();
        // The paper's formula multiplies pitch by log duration; its text means the stretch left after resampling.
        (semitones.abs(), (log_seconds - self.example[unit].log_seconds + semitones * LN_2 / 12.0).abs())
    }

    /// The part of a unit's cost that is forgiven if it comes in its own phrase: played as recorded, no note is flawed.
    pub fn forgiven(&self, goal: &Goal, log_seconds: f32, unit: UnitId, offset: f32) -> f32 {
        let (semitones, stretch) = self.changes(goal, log_seconds, unit, offset);
        let played = &self.example[unit];
        let is_as_recorded = semitones == 0.0 && stretch < AS_RECORDED && played.pitch.is_some();
        if is_as_recorded && self.target.kind == Kind::Notes { played.flaw } else { 0.0 }
    }

    /// The cost of making the unit fit, `offset` semitones from the goal's pitch.
    pub fn transform(&self, goal: &Goal, log_seconds: f32, unit: UnitId, offset: f32) -> f32 {
        let (played, (semitones, stretch)) = (&self.example[unit], self.changes(goal, log_seconds, unit, offset));
        let unfit = match (self.target.kind, &goal.phoneme) {
            (_, Some(name)) if !is_named(self.problem.corpus().unit(unit), name) => WRONG_PHONEME,
            (Kind::Notes, _) if played.pitch.is_none() => UNPITCHED,
            (Kind::Notes, _) => played.flaw,
            (Kind::Audio, _) if played.pitch.is_some() != goal.pitch.is_some() => 1.0,
            _ => 0.0,
        };
        self.weights.stretch * stretch + self.weights.transpose * semitones + unfit
    }

    /// Whether the unit may play the goal only because it comes next in the recording.
    pub fn may_follow(&self, goal: &Goal, unit: UnitId) -> bool {
        let (played, corpus) = (&self.example[unit], self.problem.corpus());
        played.eligible
            && (self.target.kind != Kind::Notes || played.pitch.is_some())
            && goal.phoneme.as_ref().is_none_or(|name| is_named(corpus.unit(unit), name))
    }

    pub fn query(&self, goal: &Goal) -> Query {
        self.rules.local(self.problem, self.target, goal)
    }

    /// The best units for a goal and their match costs, best first. The time is linear in the example's length.
    pub fn best(&self, goal: &Goal) -> Vec<(UnitId, f32)> {
        let query = self.query(goal);
        let (shared, log_seconds) = (self.problem.costs(&query, None), goal.seconds.ln());
        // Costs are never negative, so their bits sort as they do.
        let mut best: BinaryHeap<(u32, UnitId)> = BinaryHeap::with_capacity(self.weights.candidates + 1);
        let mut limit = f32::INFINITY;
        let mut offer = |unit: UnitId| {
            let transform = self.transform(goal, log_seconds, unit, 0.0);
            if transform <= limit {
                best.push(((transform + shared(unit)).to_bits(), unit));
                if best.len() > self.weights.candidates {
                    limit = best.pop().map_or(limit, |(cost, _)| f32::from_bits(cost));
                }
            }
        };
        if goal.timbre.is_empty() {
            self.example.eligible().for_each(offer);
        } else {
            // Here the shared rules decide, and the index knows those.
            self.problem.cheapest(&self.rules.whole(self.problem, self.target, goal)).for_each(&mut offer);
            self.example.eligible().take(1).for_each(offer);
        }
        let mut best: Vec<_> =
            best.into_sorted_vec().into_iter().map(|(cost, unit)| (unit, f32::from_bits(cost))).collect();
        best.dedup();
        best
    }
}
