//! The cost of any unit for one query: reactivity times the local costs plus autonomy times the global ones.

use arrayvec::ArrayVec;

use super::constraint::{Constraint, Past, seen};
use super::problem::{Bound, MOST_RULES};
use super::term::{Plain, SOFT_WALL, Term};
use super::{Fallback, History, Power, Problem, Query, Rule, RuleId, RuleKind};
use crate::corpus::UnitId;

/// The age of a unit never played. Finite, so that every map gives a number for it.
const NEVER: f32 = 1e6;

/// How a rule is evaluated.
enum Check<'a> {
    /// The index can bound it, on this axis.
    Indexed(Term<'a>, u8),
    Distance(Term<'a>),
    Age(Term<'a>),
    Constraint {
        constraint: Constraint,
        weight: f32,
    },
}

/// Any thread. It lives on the stack and borrows all it needs.
pub(super) struct Costing<'a> {
    pub problem: &'a Problem,
    query: &'a Query,
    /// Without one, only local rules count.
    history: Option<&'a History>,
    fallback: Fallback,
    past: Past,
    /// The indexed rules that have no map, the other indexed rules, and then those evaluated unit by unit.
    checks: ArrayVec<(&'a Bound, Check<'a>), MOST_RULES>,
    indexed: usize,
    /// The first of those again.
    pub plain: ArrayVec<Plain, MOST_RULES>,
}

impl<'a> Costing<'a> {
    /// It takes some 10 KB, and each move as much again. The audio thread uses [`Self::with`].
    #[inline(never)]
    pub fn new(problem: &'a Problem, query: &'a Query, history: Option<&'a History>, fallback: Fallback) -> Self {
        let mut costing = Self::empty(problem, query, history, fallback);
        costing.fill();
        costing
    }

    /// Builds it in place and in a frame of its own, since an audio thread has little stack.
    #[inline(never)]
    pub fn with<T>(
        problem: &'a Problem,
        query: &'a Query,
        history: Option<&'a History>,
        fallback: Fallback,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        let mut costing = Self::empty(problem, query, history, fallback);
        costing.fill();
        work(&costing)
    }

    #[inline(always)]
    fn empty(problem: &'a Problem, query: &'a Query, history: Option<&'a History>, fallback: Fallback) -> Self {
        Self {
            problem,
            query,
            history,
            fallback,
            past: Past::new(),
            indexed: 0,
            plain: ArrayVec::new(),
            checks: ArrayVec::new(),
        }
    }

    fn fill(&mut self) {
        self.past.extend(self.query.own_past.iter().copied());
        self.past.extend(self.shared_history().into_iter().flat_map(History::recent).take(Rule::MOST_MEMORY));
        for bound in &self.problem.rules {
            if self.query.dials[bound.id].weight > 0.0 && (bound.local || self.history.is_some()) {
                self.add(bound);
            }
        }
    }

    fn shared_history(&self) -> Option<&'a History> {
        self.history.filter(|_| !self.query.is_independent())
    }

    fn add(&mut self, bound: &'a Bound) {
        let dial = self.query.dials[bound.id];
        let weight = dial.weight * if bound.local { self.query.reactivity } else { self.query.autonomy };
        let target = match bound.rule.kind {
            _ if bound.on_last_played => 0.0,
            RuleKind::Distance => bound.ruler.straighten(dial.target),
            RuleKind::Continuity => {
                let last = seen(bound, &self.past).next();
                last.map_or(f32::NAN, |last| self.value(bound, last)) + bound.rule.step * bound.span()
            }
            _ => {
                let constraint = Constraint::new(bound, &self.past).filter(|_| weight > 0.0 || bound.rule.hard);
                return self
                    .checks
                    .extend(constraint.map(|constraint| (bound, Check::Constraint { constraint, weight })));
            }
        };
        let Some(term) = Term::new(bound, self.query, target, weight, self.wall(bound)) else { return };
        match bound.axis {
            Some(axis) => {
                let plain = term.as_plain(axis);
                let place = if plain.is_some() { self.plain.len() } else { self.indexed };
                self.checks.insert(place, (bound, Check::Indexed(term, axis as u8)));
                self.indexed += 1;
                self.plain.extend(plain);
            }
            None if bound.on_last_played => self.checks.push((bound, Check::Age(term))),
            None => self.checks.push((bound, Check::Distance(term))),
        }
    }

    /// Limits on what was played give way before limits on the unit itself.
    fn wall(&self, bound: &Bound) -> f32 {
        let gives_way = if bound.local { Fallback::Limits } else { Fallback::Repeat };
        if self.fallback >= gives_way { SOFT_WALL } else { f32::INFINITY }
    }

    /// How many rules the index bounds.
    pub fn indexed_count(&self) -> usize {
        self.indexed
    }

    /// How many of a unit's values [`Self::finish`] reads.
    pub fn lookups(&self) -> usize {
        let lookups = self.checks[self.indexed..].iter().map(|(bound, check)| match check {
            Check::Constraint { constraint, .. } => constraint.lookups(bound),
            _ => 1,
        });
        lookups.sum()
    }

    /// The indexed terms that are not plain, each with its axis.
    #[inline(always)]
    pub fn mapped(&self) -> impl Iterator<Item = (usize, &Term<'a>)> {
        self.checks[self.plain.len()..self.indexed].iter().filter_map(|(_, check)| match check {
            Check::Indexed(term, axis) => Some((usize::from(*axis), term)),
            _ => None,
        })
    }

    pub fn cost(&self, unit: UnitId) -> f32 {
        self.finish(unit, self.sum(0.0, self.checks[..self.indexed].iter(), unit))
    }

    /// What the unit would cost with no history.
    pub fn local_cost(&self, unit: UnitId) -> f32 {
        self.sum(0.0, self.checks.iter().filter(|(bound, _)| bound.local), unit) + self.class(unit)
    }

    /// Adds what the index does not know to the sum of the indexed terms.
    pub fn finish(&self, unit: UnitId, indexed: f32) -> f32 {
        self.sum(indexed, self.checks[self.indexed..].iter(), unit) + self.repeat(unit) + self.class(unit)
    }

    /// Each rule's part of the unit's cost.
    pub fn shares(&self, unit: UnitId) -> impl Iterator<Item = (RuleId, f32)> {
        self.checks.iter().map(move |(bound, check)| (bound.id, self.check(bound, check, unit)))
    }

    fn sum<'b>(&'b self, from: f32, checks: impl Iterator<Item = &'b (&'a Bound, Check<'a>)>, unit: UnitId) -> f32 {
        checks.fold(from, |sum, (bound, check)| sum + self.check(bound, check, unit))
    }

    /// On the rule's ruler.
    fn value(&self, bound: &Bound, unit: UnitId) -> f32 {
        bound
            .descriptor
            .map_or(f32::NAN, |descriptor| bound.ruler.straighten(self.problem.corpus().value(unit, descriptor)))
    }

    fn check(&self, bound: &Bound, check: &Check, unit: UnitId) -> f32 {
        match check {
            _ if !bound.sees(unit) => 0.0,
            Check::Indexed(term, _) | Check::Distance(term) => term.cost(self.value(bound, unit)),
            Check::Age(term) => term.cost(self.age(unit)),
            Check::Constraint { constraint, weight } => {
                let cost = constraint.cost(unit, bound, self.problem.corpus(), &self.past);
                let weighted = weight * if bound.rule.power == Power::Squared { cost * cost } else { cost };
                if bound.rule.hard && cost > 0.0 { weighted + self.wall(bound) } else { weighted }
            }
        }
    }

    /// Seconds since the unit was last played.
    fn age(&self, unit: UnitId) -> f32 {
        let played = self.shared_history().and_then(|history| history.last_played(unit));
        played.map_or(NEVER, |time| (self.query.time.saturating_sub(time) as f64 / self.problem.rate) as f32)
    }

    /// What `no_repeat` adds. Among units that would all repeat, the one that has rested longest costs least.
    pub fn repeat(&self, unit: UnitId) -> f32 {
        let Query { no_repeat, repeat_cost, .. } = *self.query;
        let age = if no_repeat > 0.0 { self.age(unit) } else { NEVER };
        if age >= no_repeat {
            return 0.0;
        }
        let cost = if self.fallback >= Fallback::Repeat { repeat_cost.min(SOFT_WALL) } else { repeat_cost };
        cost * (2.0 - age / no_repeat)
    }

    fn class(&self, unit: UnitId) -> f32 {
        // Above what a repeat and a passed limit cost together, so the class is the last thing given up.
        const OUT_OF_CLASS: f32 = 16.0 * SOFT_WALL;
        if self.query.classes == u64::MAX || self.query.classes >> self.problem.class(unit) & 1 == 1 {
            0.0
        } else if self.fallback == Fallback::Limits {
            self.query.class_cost.min(OUT_OF_CLASS)
        } else {
            self.query.class_cost
        }
    }
}
