//! The search and the planner against brute force, on seeded random problems.

use super::*;
use crate::chance::{Chance, mix};
use crate::select::costing::Costing;
use crate::select::found::Found;
use crate::select::search::search;
use crate::select::{DistanceMap, Fallback, Filter, Power, RuleId, RuleKind, Shape, Step, adaptive};

const USED: [Descriptor; 4] = [X, Y, Descriptor::PITCH, Descriptor::DURATION];

/// Pitches are whole or missing, so that ties and the edges of notches are met.
fn random_corpus(count: usize, seed: u64) -> Arc<Corpus> {
    corpus(count, 7, |n, descriptor| {
        let mut chance = Chance::new(mix(mix(seed, n as u64), descriptor.index() as u64));
        match descriptor {
            Descriptor::PITCH if chance.below(4) == 0 => f32::NAN,
            Descriptor::PITCH => chance.below(40) as f32,
            _ if USED.contains(&descriptor) => 40.0 * chance.uniform(),
            _ => 0.0,
        }
    })
}

fn random_map(chance: &mut Chance) -> DistanceMap {
    DistanceMap {
        shape: Shape::ALL[chance.below(Shape::ALL.len())],
        width: [0.0, 0.5, 1.0, 7.3][chance.below(4)],
        centres: (0..chance.below(5)).map(|_| chance.below(25) as f32 - 12.0).collect(),
        period: [0.0, 12.0, 5.5][chance.below(3)],
        held: chance.below(4) == 0,
        inner: chance.uniform(),
        penalty: 3.0 * chance.uniform(),
        points: (0..chance.below(6)).map(|_| [chance.below(40) as f32 - 20.0, chance.uniform()]).collect(),
    }
}

fn random_rule(chance: &mut Chance) -> Rule {
    Rule {
        kind: if chance.below(2) == 0 { RuleKind::Distance } else { RuleKind::ALL[chance.below(RuleKind::ALL.len())] },
        power: [Power::Linear, Power::Squared][chance.below(2)],
        target: Some(chance.below(80) as f32 / 2.0),
        map: random_map(chance),
        morph_to: (chance.below(3) == 0).then(|| random_map(chance)),
        missing: chance.uniform(),
        filter: Filter::tag("flute"),
        scope: if chance.below(8) == 0 { Filter::tag("piano") } else { Filter::default() },
        hard: chance.below(6) == 0,
        ..Rule::distance(USED[chance.below(USED.len())], 1.0)
    }
}

#[test]
fn search_equals_brute_force_for_any_weights_and_maps() {
    let corpora = [1, 16, 17, 300, 4200].map(|count| random_corpus(count, count as u64));
    let (mut history, mut found_nothing) = (History::new(), 0);
    for seed in 0..600 {
        let (mut chance, corpus) = (Chance::new(seed), &corpora[seed as usize % corpora.len()]);
        let rules: Vec<_> = (0..=chance.below(5)).map(|_| random_rule(&mut chance)).collect();
        let problem = Problem::new(corpus.clone(), &rules, &[], RATE);
        let mut query = Query {
            time: 9000,
            seed,
            reactivity: chance.below(4) as f32 / 3.0,
            autonomy: chance.below(4) as f32 / 3.0,
            morph: chance.below(4) as f32 / 3.0,
            chord: chance.below(4096) as u16,
            no_repeat: 6.0 * chance.uniform(),
            ..problem.query()
        };
        (0..rules.len()).for_each(|rule| query.weigh(RuleId::user(rule), 100f32.powf(chance.bipolar())));
        history.clear();
        (0..9).for_each(|time| history.push(UnitId(chance.below(corpus.units().len()) as u32), 1000 * time));

        let costing = Costing::new(&problem, &query, Some(&history), Fallback::IN_ORDER[chance.below(5) / 2]);
        let (wanted, mut found) = (1 + chance.below(12), Vec::new());
        let mut best = Found::cheapest(wanted, seed);
        search(&costing, &mut best, &mut { Budget::UNLIMITED });
        found.extend(best.best.iter().map(|candidate| (candidate.cost, candidate.unit)));

        let mut all: Vec<_> =
            corpus.ids().map(|id| (costing.cost(id), id)).filter(|(cost, _)| !cost.is_infinite()).collect();
        all.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap().then(mix(seed, a.1.0.into()).cmp(&mix(seed, b.1.0.into()))));
        all.truncate(wanted);
        assert_eq!(found, all, "seed {seed}: {rules:#?}");
        found_nothing += usize::from(all.is_empty());
    }
    assert!((10..300).contains(&found_nothing), "the cases should have both outcomes: {found_nothing}");
}

#[test]
fn the_index_spares_most_distances_even_under_notch_plus() {
    let rules =
        "{descriptor='sharpness'}, {descriptor='flatness'}, {descriptor='pitch', map={shape='notch+', period=12}}";
    let problem = problem(&random_corpus(4200, 1), rules);
    let mut budget = Budget::UNLIMITED;
    assert!(solve(&problem, &problem.query(), &mut History::new(), &mut budget).is_some());
    assert!(budget.distances < 4200 / 5, "{}", budget.distances);
}

#[test]
fn adaptive_search_reaches_the_brute_force_optimum() {
    const UNITS: usize = 7;
    const STEPS: u32 = 4;
    let rules = "{descriptor='sharpness'}, {kind='continuity', descriptor='flatness', weight=2}, \
                 {kind='all-different', weight=0.4}, {kind='cardinality', filter={tag=['piano']}, memory=1, weight=0.3}";
    let (mut history, mut beat_greedy) = (History::new(), 0);
    for seed in 0..60 {
        let (problem, mut chance) = (problem(&random_corpus(UNITS, seed), rules), Chance::new(seed));
        let step = |n: u32| Step {
            time: n.into(),
            targets: [(RuleId::user(0), 40.0 * chance.uniform())].into_iter().collect(),
            classes: None,
        };
        let query = Query { seed, ahead: (1..STEPS).map(step).collect(), ..problem.query() };
        let plan = adaptive::plan(&problem, &query, &mut history, &mut { Budget::UNLIMITED }).unwrap();
        let mut total = |choose: &mut dyn FnMut(usize, &Query, &mut History) -> UnitId| {
            let mut total = 0.0;
            for step in 0..STEPS as usize {
                let query = query.step(step);
                let unit = choose(step, &query, &mut history);
                total += problem.costs(&query, Some(&history))(unit);
                history.push(unit, query.time);
            }
            history.clear();
            total
        };
        let every = 0..UNITS.pow(STEPS);
        let totals = every.map(|code| total(&mut |step, _, _| UnitId((code / UNITS.pow(step as u32) % UNITS) as u32)));
        let optimum = totals.fold(f32::INFINITY, f32::min);
        assert_eq!(total(&mut |step, _, _| plan[step]), optimum, "seed {seed}");
        let greedy =
            total(&mut |_, query, history| solve(&problem, query, history, &mut { Budget::UNLIMITED }).unwrap().unit);
        beat_greedy += usize::from(optimum < greedy);
    }
    assert!(beat_greedy >= 10, "planning should matter in these cases: {beat_greedy}");
}
