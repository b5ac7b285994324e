//! Map's own rules: toward the target, and on by small steps to what has not been heard lately.

use super::Trigger;
use crate::analysis::Descriptor;
use crate::control::params::{self, map};
use crate::mode::{Setup, Stage};
use crate::select::{DescriptorName, Dials, DistanceMap, Power, Query, Rule, RuleId, RuleKind, Shape, Step};

/// A unit is fresh again after this many seconds.
const NOVELTY_SECONDS: f32 = 30.0;
/// With both knobs full up, a fresh unit is worth a detour of about half the map.
const NOVELTY: f32 = 0.25;
/// Less than novelty, so it stays on one instrument only while that has fresh notes nearby.
const FAMILY: f32 = 0.03;
/// What keeps one unit like the last beyond the map's two axes, and how much.
const LIKENESS: [(Descriptor, f32); 3] =
    [(Descriptor::PITCH, 0.4), (Descriptor::mfcc(0), 0.2), (Descriptor::mfcc(1), 0.2)];
/// A plan takes far longer than a pick, so it is asked for this much earlier.
const PLANNING_SECONDS: f32 = 0.1;

pub(super) struct Rules {
    pub target: [RuleId; 2],
    novelty: RuleId,
    /// Those that `wander` weighs.
    global: Vec<RuleId>,
    trigger: Trigger,
}

impl Rules {
    pub fn new(setup: &mut Setup, trigger: Trigger) -> Self {
        let target = setup.map_rules(1.0);
        let novelty = Rule {
            map: DistanceMap::new(Shape::TabooPlus, NOVELTY_SECONDS),
            power: Power::Linear,
            ..Rule::distance(DescriptorName::new(DescriptorName::LAST_PLAYED), NOVELTY)
        };
        let novelty = setup.rule("novelty", novelty);
        let mut global = vec![novelty];
        // From a kick to a hat there is nothing to continue.
        if trigger != Trigger::Drumbox {
            for (descriptor, weight) in setup.axes.map(|axis| (axis, 0.5)).into_iter().chain(LIKENESS) {
                let rule = Rule { missing: 0.25, ..Rule::continuity(setup.name(descriptor), weight) };
                global.push(setup.rule("", rule));
            }
            global.push(setup.family_rule("same family", FAMILY));
        }
        if trigger.is_joined() {
            global.push(setup.rule("", Rule::new(RuleKind::Join, if trigger == Trigger::Texture { 2.0 } else { 0.2 })));
            // A long unit outlasts `no_repeat`, and nothing continues it better than itself.
            global.push(setup.rule("move on", Rule { memory: 4, ..Rule::new(RuleKind::AllDifferent, 1.0) }));
        }
        Self { target, novelty, global, trigger }
    }

    /// A query for `time`, with Map's rules weighted as its parameters will be.
    pub fn query(&self, stage: &Stage, time: u64, salt: u64) -> Query {
        let (mut query, values) = (stage.query(time, salt), stage.values_at(time));
        let axes = [(map::WEIGHT_X, params::TARGET_X), (map::WEIGHT_Y, params::TARGET_Y)];
        for (rule, (weight, target)) in self.target.into_iter().zip(axes) {
            // With the target at rest in the middle, a texture goes its own way.
            let pull = if self.trigger == Trigger::Texture { 4.0 * (values.get(target) - 0.5).powi(2) } else { 1.0 };
            query.weigh(rule, pull * values.get(weight));
        }
        self.global.iter().for_each(|&rule| query.dials[rule].weight *= values.get(map::WANDER));
        // The detour goes with the root of the weight. This makes it go with the knob.
        query.dials[self.novelty].weight *= query.autonomy;
        query
    }

    /// Bow and fence do not know when their next picks are, and the drumbox's are of unlike sounds.
    fn plans(&self, stage: &Stage) -> bool {
        stage.values.index(map::SOLVER) == 1
            && !matches!(self.trigger, Trigger::Bow | Trigger::Fence | Trigger::Drumbox)
    }

    /// Picks due before this sample should be asked for now.
    pub fn horizon(&self, stage: &Stage) -> u64 {
        stage.horizon() + if self.plans(stage) { stage.clock.samples(PLANNING_SECONDS) } else { 0 }
    }

    /// Has adaptive search plan the picks after this one, `gap` samples apart, if it is the chosen solver.
    pub fn plan(&self, stage: &Stage, query: &mut Query, gap: u64) {
        // A pick that is due at once falls to the callback, which has no time for a plan.
        let has_time = query.time >= stage.clock.now + stage.look_ahead();
        let count = if self.plans(stage) && has_time { stage.values.index(map::PLAN) as u64 } else { 1 };
        for time in (1..count).map(|place| query.time + place * gap) {
            let later = stage.query(time, 0).dials;
            let mut step = Step { time, classes: Some(u64::MAX), ..Step::default() };
            let moved = aimed(stage).filter(|&rule| later[rule].target != query.dials[rule].target);
            step.targets.extend(moved.map(|rule| (rule, later[rule].target)).take(step.targets.capacity()));
            query.ahead.push(step);
        }
    }
}

/// The rules that have a target, the patch's included.
fn aimed(stage: &Stage) -> impl Iterator<Item = RuleId> {
    stage.picker.problem().rules().filter(|(_, rule)| rule.kind == RuleKind::Distance).map(|(id, _)| id)
}

/// How far the targets have moved, where the span of the corpus is 1.
pub(super) fn movement(stage: &Stage, from: &Dials, to: &Dials) -> f32 {
    let step = |rule: RuleId| {
        let scale = stage.picker.problem().scale(rule);
        scale.normalise(to[rule].target) - scale.normalise(from[rule].target)
    };
    aimed(stage).filter(|&rule| from[rule].target != to[rule].target).map(step).fold(0.0, f32::hypot)
}
