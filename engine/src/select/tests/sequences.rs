//! The global constraints, as heard over a run of picks.

use super::*;
use crate::select::{Fallback, Policy};

fn tug_of_war(power: &str, reactivity: f32, autonomy: f32) -> Vec<u32> {
    let rules =
        "{descriptor='sharpness', target=900, power='P'}, {kind='continuity', descriptor='sharpness', power='P'}";
    let problem = problem(&ramp(1001), &rules.replace('P', power));
    units(&play(&problem, &Query { reactivity, autonomy, ..problem.query() }, &[100], 12))
}

#[test]
fn squared_costs_land_on_the_weighted_mean_of_target_and_past() {
    for (local, global) in [(1.0, 0.0), (1.0, 0.5), (0.7, 0.7), (0.2, 0.9), (0.0, 1.0)] {
        let mut past = 100.0;
        for unit in tug_of_war("squared", local, global) {
            let expected = (local * 900.0 + global * past) / (local + global);
            assert!((unit as f32 - expected).abs() <= 0.51, "{unit} is not {expected} at {local} to {global}");
            past = unit as f32;
        }
    }
}

#[test]
fn with_linear_costs_the_heavier_weight_takes_all() {
    assert_eq!(tug_of_war("linear", 0.55, 0.45), [900; 12]);
    assert_eq!(tug_of_war("linear", 0.45, 0.55), [100; 12]);
}

#[test]
fn no_unit_repeats_while_others_are_eligible() {
    let problem = problem(&ramp(40), "{descriptor='sharpness', target=0}");
    let picks = play(&problem, &Query { no_repeat: 7.5, policy: Policy::Among(3), ..problem.query() }, &[], 200);
    for window in units(&picks).windows(8) {
        assert!(!window[1..].contains(&window[0]), "{window:?}");
    }
    assert!(units(&picks).iter().all(|&unit| unit < 10));
}

#[test]
fn a_tiny_corpus_still_plays_under_taboo_plus() {
    let problem = problem(&ramp(3), "{descriptor='last_played', map={shape='taboo+', width=60, penalty=5}}");
    let picks = play(&problem, &problem.query(), &[], 9);
    assert!(picks.iter().all(|pick| pick.fallback == Fallback::None));
    let first = &units(&picks)[..3];
    assert_eq!((units(&picks), first.iter().sum::<u32>()), (first.repeat(3), 3));
}

fn heard(corpus: &Arc<Corpus>, toml: &str, before: &[u32], count: usize) -> Vec<u32> {
    let problem = problem(corpus, toml);
    units(&play(&problem, &problem.query(), before, count))
}

const LOW: &str = "{descriptor='sharpness', target=0, weight=0.01}";

#[test]
fn consecutivity_plays_a_file_in_order() {
    assert_eq!(
        heard(&corpus(30, 10, |n, _| n as f32), "{kind='consecutivity'}", &[12], 7),
        [13, 14, 15, 16, 17, 18, 19]
    );
}

#[test]
fn all_different_looks_back_as_far_as_its_memory() {
    assert_eq!(heard(&ramp(9), &format!("{LOW}, {{kind='all-different', memory=2}}"), &[], 7), [0, 1, 2, 0, 1, 2, 0]);
    let files = corpus(9, 3, |n, d| if d == Descriptor::FILE { n / 3 } else { n } as f32);
    assert_eq!(
        heard(&files, &format!("{LOW}, {{kind='all-different', descriptor='file', memory=1}}"), &[], 4),
        [0, 3, 0, 3]
    );
}

#[test]
fn cardinality_keeps_two_piano_units_apart() {
    let rule = "{kind='cardinality', filter={tag=['piano']}, memory=1, most=1}";
    assert_eq!(heard(&ramp(9), &format!("{LOW}, {rule}"), &[], 6), [0, 1, 0, 1, 0, 1]);
}

#[test]
fn distribution_keeps_its_share() {
    let rule = "{kind='distribution', filter={tag=['flute']}, memory=19, share=0.25}";
    let flutes = heard(&ramp(9), &format!("{LOW}, {rule}"), &[], 200).iter().filter(|&unit| unit % 2 == 1).count();
    assert_eq!(flutes, 50);
}

#[test]
fn a_scoped_rule_sees_only_its_own_units() {
    let rule = "{kind='all-different', scope={tag=['piano']}, memory=3}";
    assert_eq!(heard(&ramp(9), &format!("{LOW}, {rule}"), &[], 4), [0, 1, 1, 1]);
}

#[test]
fn a_join_matches_the_next_start_to_the_last_end() {
    use crate::analysis::Characteristic::Last;
    let corpus = corpus(10, 1, |n, d| if d == X.with(Last) { (n + 3) % 10 } else { n } as f32);
    assert_eq!(heard(&corpus, "{kind='join', descriptor='sharpness'}", &[0], 4), [3, 6, 9, 2]);
}

#[test]
fn continuity_with_a_step_climbs() {
    assert_eq!(heard(&ramp(11), "{kind='continuity', descriptor='energy', step=0.2}", &[1], 4), [3, 5, 7, 9]);
}
