//! Which unit plays each goal, for every setting of `style`.
//!
//! Style, reactivity and autonomy together only weigh transitions against matches. So the best path is found at each
//! rung of that one ratio, and the three can be automated with no search while playing.

mod trellis;

use std::collections::HashMap;

use self::trellis::Line;
use super::costs::{Costs, Rules, Units, Weights};
use super::example::Example;
use super::goal::{Goal, Target};
use super::periods;
use crate::control::Values;
use crate::corpus::{Corpus, UnitId};
use crate::mode::phrasing::effective_style;
use crate::select::{History, Problem};

const RUNGS: usize = 11;
/// The weight of transitions, 1 - alpha, at the first rung and the last. Some of each is kept, to settle ties and to
/// keep resampling within reason.
const LEAST_WEIGHT: f32 = 0.06;
const MOST_WEIGHT: f32 = 0.9;

/// A unit as it plays a goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Take {
    pub unit: UnitId,
    pub transpose: f32,
    /// Semitones from the written pitch, where that has given way to the example's phrase.
    pub offset: f32,
    pub cost: f32,
}

/// The first half of a goal and the second. Where they are of different units, they are blended.
pub(super) type Choice = [Take; 2];

pub(super) struct Plan {
    pub example: Example,
    /// By line, rung and goal.
    choices: Vec<Vec<Vec<Choice>>>,
    /// The pitch marks of the units that are played period by period.
    pub marks: HashMap<UnitId, Vec<usize>>,
}

pub(super) fn rung(values: &Values) -> usize {
    (effective_style(values) * (RUNGS - 1) as f32).round() as usize
}

impl Plan {
    pub fn new(target: &Target, example: Example, problem: &Problem, rules: &Rules, weights: Weights) -> Self {
        let costs = Costs { problem, target, example: &example, rules, weights };
        let lines = if example.eligible().next().is_some() { &target.lines[..] } else { &[] };
        let mut history = History::new();
        let choices: Vec<_> = lines.iter().map(|goals| ladder(&costs, goals, &mut history)).collect();
        let mut marks = HashMap::new();
        for take in choices.iter().flatten().flatten().flatten().filter(|_| weights.units == Units::Periods) {
            marks.entry(take.unit).or_insert_with(|| periods::marks(problem.corpus(), take.unit));
        }
        marks.retain(|_, marks| !marks.is_empty());
        Self { example, choices, marks }
    }

    pub fn is_empty(&self) -> bool {
        self.choices.is_empty()
    }

    pub fn line(&self, line: usize, rung: usize) -> &[Choice] {
        self.choices.get(line).map_or(&[], |rungs| &rungs[rung])
    }
}

fn ladder(costs: &Costs, goals: &[Goal], history: &mut History) -> Vec<Vec<Choice>> {
    let mut line = Line::new(costs, goals, history);
    let mut rungs: Vec<Vec<Choice>> = Vec::with_capacity(RUNGS);
    for rung in 0..RUNGS {
        let path = line.solve(LEAST_WEIGHT + (MOST_WEIGHT - LEAST_WEIGHT) * rung as f32 / (RUNGS - 1) as f32);
        // The paper's sum can fall while joins rise, as when one join replaces several retunings. The knob must not.
        let joins = |path: &[Choice]| joins(costs.problem.corpus(), path);
        rungs.push(rungs.last().filter(|lower| joins(lower) < joins(&path)).cloned().unwrap_or(path));
    }
    rungs
}

/// The places where the sound does not go on as it was recorded.
fn joins(corpus: &Corpus, path: &[Choice]) -> usize {
    let blends = path.iter().filter(|[head, tail]| head.unit != tail.unit).count();
    blends + path.windows(2).filter(|pair| corpus.successor(pair[0][1].unit) != Some(pair[1][0].unit)).count()
}
