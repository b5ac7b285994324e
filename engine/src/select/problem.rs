//! Rules bound to one corpus. Built by the loader, then only read.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::index::{Axis, Index};
use super::query::{Dial, Dials};
use super::{Filter, Query, Rule, RuleKind, Shape};
use crate::analysis::Descriptor;
use crate::corpus::{Corpus, Scale, UnitId};

/// The most rules a patch can hold.
pub(crate) const USER_RULES: usize = 32;
/// The patch's rules and the mode's own.
pub(super) const MOST_RULES: usize = USER_RULES + 64;

/// The patch's rules keep their places; the mode's follow at a fixed offset, so an edit does not renumber them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RuleId(u8);

impl RuleId {
    /// The patch's rule with this index.
    pub fn user(index: usize) -> Self {
        Self(index.min(USER_RULES - 1) as u8)
    }

    pub(crate) fn of_mode(index: usize) -> Self {
        assert!(USER_RULES + index < MOST_RULES, "a mode has too many rules");
        Self((USER_RULES + index) as u8)
    }

    pub(super) fn index(self) -> usize {
        self.0.into()
    }
}

/// The standing requests that the selector keeps a shortlist ready for.
pub(crate) trait Slots: Send + Sync {
    fn count(&self) -> usize;
    /// Turns the query that all slots share into this slot's.
    fn adapt(&self, slot: usize, query: &mut Query);
}

pub(super) struct Bound {
    pub id: RuleId,
    pub rule: Rule,
    pub local: bool,
    pub on_last_played: bool,
    pub descriptor: Option<Descriptor>,
    /// Where the index keeps the descriptor, if the index can bound this rule.
    pub axis: Option<usize>,
    pub scale: Scale,
    /// The scale that differences are taken on: linear if the rule has measures in the descriptor's own unit.
    pub ruler: Scale,
    /// Empty stands for every unit.
    members: Vec<bool>,
    scope: Vec<bool>,
}

impl Bound {
    fn new(id: RuleId, rule: &Rule, corpus: &Corpus) -> Result<Self, String> {
        if let Some(fault) = rule.fault() {
            return Err(fault);
        }
        let on_last_played = rule.is_on_last_played();
        let find = |name: &str| corpus.descriptor(name).ok_or_else(|| format!("this corpus has no `{name}`"));
        let descriptor = rule.descriptor.as_ref().filter(|_| !on_last_played).map(|n| find(n.as_str())).transpose()?;
        let members = |filter: &Filter| if filter.is_empty() { Vec::new() } else { filter.members(corpus) };
        let mut rule = rule.clone();
        for map in std::iter::once(&mut rule.map).chain(&mut rule.morph_to) {
            map.points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        }
        let scale = descriptor.map_or(Scale::UNIT, |descriptor| corpus.column(descriptor).scale);
        let has_measures = rule.span.is_some() || rule.maps().any(|map| map.shape != Shape::Plain);
        Ok(Self {
            id,
            local: rule.is_local(),
            on_last_played,
            descriptor,
            axis: None,
            scale,
            ruler: Scale { knee: scale.knee.filter(|_| !has_measures), ..scale },
            members: members(&rule.filter),
            scope: members(&rule.scope),
            rule,
        })
    }

    /// On the ruler.
    pub fn span(&self) -> f32 {
        self.rule.span.unwrap_or(self.ruler.straight_span())
    }

    pub fn passes(&self, unit: UnitId) -> bool {
        self.members.get(unit.index()).is_none_or(|&member| member)
    }

    pub fn sees(&self, unit: UnitId) -> bool {
        self.scope.get(unit.index()).is_none_or(|&member| member)
    }
}

/// What the solvers work on: a corpus, its index and the rules.
pub struct Problem {
    id: u64,
    corpus: Arc<Corpus>,
    /// Of the clock that times picks.
    pub(super) rate: f64,
    pub(super) rules: Vec<Bound>,
    of_mode: Vec<Rule>,
    pub(super) index: Arc<Index>,
    dials: Dials,
    classes: Vec<u8>,
    pub(super) slots: Option<Arc<dyn Slots>>,
    faults: Vec<String>,
}

impl Problem {
    pub(crate) fn new(corpus: Arc<Corpus>, user: &[Rule], of_mode: &[Rule], rate: f64) -> Self {
        Self::after(None, corpus, user, of_mode, rate)
    }

    /// The same with other rules from the patch.
    pub(crate) fn with_user_rules(&self, user: &[Rule]) -> Self {
        let revised = Self::after(Some(self), self.corpus.clone(), user, &self.of_mode, self.rate);
        revised.with_classes(self.classes.clone()).with_slots(self.slots.clone())
    }

    /// It shares the index of `last`, if that still serves.
    pub(crate) fn after(last: Option<&Self>, corpus: Arc<Corpus>, user: &[Rule], of_mode: &[Rule], rate: f64) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let user = user.iter().take(USER_RULES).enumerate().map(|(index, rule)| (RuleId::user(index), rule));
        let own = of_mode.iter().enumerate().map(|(index, rule)| (RuleId::of_mode(index), rule));
        let (mut rules, mut faults) = (Vec::new(), Vec::new());
        let mut dials = Dials([Dial::default(); MOST_RULES]);
        for (id, rule) in user.chain(own) {
            match Bound::new(id, rule, &corpus) {
                Ok(bound) => {
                    let target = rule.target.unwrap_or(bound.scale.value_at(rule.position));
                    dials[id] = Dial { weight: rule.weight, target };
                    rules.push(bound);
                }
                Err(fault) => faults.push(format!("The rule \"{}\" is off: {fault}.", rule.title())),
            }
        }
        let axes = assign_axes(&mut rules);
        let last = last.filter(|last| Arc::ptr_eq(&last.corpus, &corpus) && last.index.serves(&axes));
        let index = last.map_or_else(|| Arc::new(Index::new(&corpus, &axes)), |last| last.index.clone());
        let (id, of_mode) = (NEXT_ID.fetch_add(1, Ordering::Relaxed), of_mode.to_vec());
        Self { id, corpus, rate, rules, of_mode, index, dials, classes: Vec::new(), slots: None, faults }
    }

    /// Gives each unit a class below 64, which a query can ask for. Without this, all are class 0.
    pub(crate) fn with_classes(self, classes: Vec<u8>) -> Self {
        Self { classes, ..self }
    }

    pub(crate) fn with_slots(self, slots: Option<Arc<dyn Slots>>) -> Self {
        Self { slots, ..self }
    }

    /// Differs between any two problems.
    pub fn id(&self) -> u64 {
        self.id
    }

    #[cfg(test)]
    pub(crate) fn shares_index_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.index, &other.index)
    }

    pub fn corpus(&self) -> &Arc<Corpus> {
        &self.corpus
    }

    /// The patch's rules that work on this corpus, then the mode's own.
    pub fn rules(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.rules.iter().map(|bound| (bound.id, &bound.rule))
    }

    /// The scale of the rule's descriptor, to turn a position into a target.
    pub(crate) fn scale(&self, rule: RuleId) -> Scale {
        self.rules.iter().find(|bound| bound.id == rule).map_or(Scale::UNIT, |bound| bound.scale)
    }

    pub(crate) fn faults(&self) -> &[String] {
        &self.faults
    }

    /// A query with every rule as the patch has it.
    pub(crate) fn query(&self) -> Query {
        Query::new(self.dials)
    }

    /// Makes a query that was frozen for an earlier patch fit this one.
    pub(super) fn refresh(&self, query: &mut Query) {
        query.dials.0[..USER_RULES].copy_from_slice(&self.dials.0[..USER_RULES]);
    }

    pub(super) fn class(&self, unit: UnitId) -> u8 {
        self.classes.get(unit.index()).map_or(0, |class| class % 64)
    }

    /// The query with only what a shortlist depends on, rounded so that a moving knob seldom outdates it.
    pub(super) fn coarse(&self, query: &Query) -> Query {
        const STEPS: f32 = 32.0;
        let mut coarse = Query { morph: (query.morph * STEPS).round() / STEPS, classes: query.classes, ..self.query() };
        for bound in self.rules.iter().filter(|bound| bound.local) {
            let (mut dial, resting) = (query.dials[bound.id], self.dials[bound.id]);
            if dial.weight != resting.weight && dial.weight > 0.0 {
                dial.weight = ((dial.weight.log2() * 4.0).round() / 4.0).exp2();
            }
            if dial.target != resting.target && bound.rule.maps().all(|map| map.shape == Shape::Plain) {
                dial.target = bound.scale.value_at((bound.scale.normalise(dial.target) * STEPS).round() / STEPS);
            }
            if bound.rule.maps().any(|map| map.follows_chord()) {
                coarse.chord = query.chord;
            }
            coarse.dials[bound.id] = dial;
        }
        coarse
    }
}

/// Gives each descriptor that the index can prune on an axis.
fn assign_axes(rules: &mut [Bound]) -> Vec<Axis> {
    // A rule that rests at no weight is there to be turned up.
    const LEAST_WEIGHT: f32 = 0.05;
    let mut axes: Vec<Axis> = Vec::new();
    for bound in rules {
        let by_distance = matches!(bound.rule.kind, RuleKind::Distance | RuleKind::Continuity);
        let Some(descriptor) = bound.descriptor.filter(|_| by_distance && bound.scope.is_empty()) else { continue };
        let axis = axes
            .iter()
            .position(|axis| (axis.descriptor, axis.ruler) == (descriptor, bound.ruler))
            .unwrap_or_else(|| {
                axes.push(Axis { descriptor, ruler: bound.ruler, importance: 0.0 });
                axes.len() - 1
            });
        // Nearly every box holds one of a row of notches, so splitting there would rule out nothing.
        let map = &bound.rule.map;
        let repeats = matches!(map.shape, Shape::Notch | Shape::NotchPlus) && (map.period > 0.0 || map.held);
        let weight = if repeats { 0.0 } else { bound.rule.weight.max(LEAST_WEIGHT) };
        axes[axis].importance = axes[axis].importance.max(weight.sqrt() / bound.span());
        bound.axis = Some(axis);
    }
    axes
}
