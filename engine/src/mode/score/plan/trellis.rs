//! One line of the score as a trellis, with the paper's transition costs (Audio Analogies, 5.3.3 and 5.3.7).
//!
//! The paper's note pairs are found here by taking half a note as the step. Changing unit between the halves is its
//! blend, going on to the next unit between notes is its pair, and any other way on is its fallback to single notes.
//! A rest needs no step, since any rest can stand for any other: all that it costs is a note on either side of it that
//! had no rest there in the example.

use super::super::costs::{Costs, Units};
use super::super::goal::{Goal, Kind};
use super::{Choice, Take};
use crate::corpus::UnitId;
use crate::select::{Breadth, Candidate, History, Query, Trellis, viterbi};

/// One jump a step is exact for the paper's costs. The others are for shared rules, which differ from pair to pair.
const JUMPS: usize = 3;
/// As shares of what joining two strangers costs: a blend within a note, and the same unit twice running.
const BLEND: f32 = 0.35;
const REPEAT: f32 = 0.5;
/// A shorter note has no steady middle to blend in. A phone is blended wherever it can be.
const SHORTEST_HALVED_NOTE: f32 = 0.15;
const SHORTEST_HALVED_PHONE: f32 = 0.04;
/// What a pitch that gives way costs, and each semitone of it, up to the widest.
const WRONG_NOTE: f32 = 1.0;
const WRONG_SEMITONE: f32 = 0.15;
const WIDEST_OFFSET: f32 = 7.0;
/// The weight of transitions from which one may: that of a `style` of 0.6.
const STYLISED: f32 = 0.55;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    Head,
    Tail,
}

pub(super) struct Line<'a> {
    costs: &'a Costs<'a>,
    goals: &'a [Goal],
    best: Vec<Vec<(UnitId, f32)>>,
    steps: Vec<(usize, Part)>,
    /// One bit for each pitch class in the line. A note gives way only to one of these.
    scale: u16,
    /// The weight of transitions; matches have the rest.
    transitions: f32,
    global: Query,
    history: &'a mut History,
    /// For each unit, the visit in which it last became a candidate at the written pitch.
    offered: Vec<usize>,
    visit: usize,
}

fn pitch_class(pitch: f32) -> u16 {
    1 << (pitch.round() as i32).rem_euclid(12)
}

/// Each rest that the example lacks is half a join between strangers.
fn missing_rests(costs: &Costs, lacking: [bool; 2]) -> f32 {
    0.5 * (costs.weights.retune + costs.weights.join) * f32::from(u8::from(lacking[0]) + u8::from(lacking[1]))
}

impl<'a> Line<'a> {
    pub fn new(costs: &'a Costs<'a>, goals: &'a [Goal], history: &'a mut History) -> Self {
        let shortest = if costs.target.kind == Kind::Speech { SHORTEST_HALVED_PHONE } else { SHORTEST_HALVED_NOTE };
        let parts = |(index, goal): (usize, &Goal)| {
            let is_halved = costs.weights.units != Units::Single && goal.seconds >= shortest;
            (if is_halved { &[Part::Head, Part::Tail][..] } else { &[Part::Whole] })
                .iter()
                .map(move |&part| (index, part))
        };
        Self {
            costs,
            goals,
            best: goals.iter().map(|goal| costs.best(goal)).collect(),
            steps: goals.iter().enumerate().flat_map(parts).collect(),
            scale: goals.iter().filter_map(|goal| goal.pitch).fold(0, |scale, pitch| scale | pitch_class(pitch)),
            transitions: 0.0,
            global: costs.rules.global(costs.problem, costs.target.kind),
            history,
            offered: vec![0; costs.example.len()],
            visit: 0,
        }
    }

    /// The best path when transitions have this weight.
    pub fn solve(&mut self, transitions: f32) -> Vec<Choice> {
        self.transitions = transitions;
        let path = viterbi(self, Breadth { paths: self.costs.weights.candidates, jumps: JUMPS });
        let mut choices: Vec<Choice> = Vec::with_capacity(self.goals.len());
        for (take, &(goal, part)) in path.into_iter().zip(&self.steps) {
            match part {
                Part::Tail => choices[goal][1] = take,
                Part::Whole | Part::Head => choices.push([take; 2]),
            }
        }
        choices
    }

    fn rest_cost(&self, from: UnitId, to: UnitId) -> f32 {
        missing_rests(self.costs, [self.costs.example[from].leads_on, self.costs.example[to].led_into])
    }

    /// The cost of going on from one unit to the next in its file.
    fn follow_cost(&self, goal: &Goal, from: Take, to: Take) -> f32 {
        let weights = self.costs.weights;
        let retune = if (from.transpose - to.transpose).abs() > 0.5 { weights.retune } else { 0.0 };
        match (goal.joined, self.costs.example[from.unit].leads_on) {
            (true, true) => retune,
            (true, false) => retune + 0.5 * weights.join,
            (false, _) => 0.5 * self.rest_cost(from.unit, to.unit),
        }
    }

    /// How far the goal's pitch must give way for `unit` to keep the transposition of the take before, if it may.
    fn phrase_offset(&self, goal: &Goal, from: Take, unit: UnitId) -> Option<f32> {
        let offset = (from.transpose - self.costs.transposition(goal, unit)).round();
        let is_in_scale = self.scale & pitch_class(goal.pitch? + offset) != 0;
        let may = self.costs.weights.stylise
            && self.transitions >= STYLISED
            && goal.joined
            && self.costs.example[from.unit].leads_on;
        (may && is_in_scale && offset != 0.0 && offset.abs() <= WIDEST_OFFSET).then_some(offset)
    }

    /// True the first time in this step.
    fn offer(&mut self, unit: UnitId) -> bool {
        std::mem::replace(&mut self.offered[unit.index()], self.visit) != self.visit
    }
}

impl Trellis for Line<'_> {
    type State = Take;

    fn steps(&self) -> usize {
        self.steps.len()
    }

    fn candidates(&mut self, step: usize, before: &[Take], out: &mut Vec<Candidate<Take>>) {
        let ((index, part), costs, transitions) = (self.steps[step], self.costs, self.transitions);
        let goal = &self.goals[index];
        let (query, log_seconds) = (costs.query(goal), goal.seconds.ln());
        let shared = costs.problem.costs(&query, None);
        let take = |unit, offset: f32| {
            let wrong = if offset == 0.0 { 0.0 } else { WRONG_NOTE + WRONG_SEMITONE * offset.abs() };
            let cost = costs.transform(goal, log_seconds, unit, offset) + shared(unit) + wrong;
            Take { unit, transpose: costs.transposition(goal, unit) + offset, offset, cost }
        };
        let matches = (1.0 - transitions) * if part == Part::Whole { 1.0 } else { 0.5 };
        // The line begins and ends with a rest.
        let (is_first, is_last) = (step == 0, step + 1 == self.steps.len());
        let mut add = |mut state: Take, follows: Option<_>| {
            if is_first || (follows.is_some() && part != Part::Tail) {
                state.cost -= costs.forgiven(goal, log_seconds, state.unit, state.offset);
            }
            let played = &costs.example[state.unit];
            let rests = missing_rests(costs, [is_first && played.led_into, is_last && played.leads_on]);
            out.push(Candidate { state, cost: matches * state.cost + transitions * rests, follows });
        };
        self.visit += 1;
        for (place, &from) in before.iter().enumerate() {
            if part == Part::Tail {
                if from.offset != 0.0 || self.offer(from.unit) {
                    add(from, Some((place, 0.0)));
                }
            } else if let Some(next) =
                costs.problem.corpus().successor(from.unit).filter(|&next| costs.may_follow(goal, next))
            {
                let offsets = [self.offer(next).then_some(0.0), self.phrase_offset(goal, from, next)];
                for to in offsets.into_iter().flatten().map(|offset| take(next, offset)) {
                    add(to, Some((place, transitions * self.follow_cost(goal, from, to))));
                }
            }
        }
        for rank in 0..self.best[index].len() {
            let (unit, cost) = self.best[index][rank];
            if self.offer(unit) {
                add(Take { unit, transpose: costs.transposition(goal, unit), offset: 0.0, cost }, None);
            }
        }
    }

    fn jumps(&mut self, step: usize, from: Take, to: &[Candidate<Take>], costs: &mut [f32]) {
        let (index, part) = self.steps[step];
        let weights = self.costs.weights;
        let strangers = weights.retune + weights.join;
        self.history.clear();
        self.history.push(from.unit, 0);
        let global = self.costs.problem.costs(&self.global, Some(self.history));
        for (cost, &Candidate { state: to, .. }) in costs.iter_mut().zip(to) {
            let own = match part {
                // Only the example's own phrase may change a pitch, and both halves of a note have the same.
                _ if to.offset != 0.0 || (part == Part::Tail && from.offset != 0.0) => f32::INFINITY,
                Part::Tail => BLEND * strangers,
                _ if self.goals[index].joined => strangers,
                _ => self.rest_cost(from.unit, to.unit) + 0.5 * weights.join,
            };
            let repeat = if to.unit == from.unit { REPEAT * strangers } else { 0.0 };
            *cost = self.transitions * (own + repeat + global(to.unit));
        }
    }
}
