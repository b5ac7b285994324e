//! Each distance map against its equation, and the sets and policies.

use std::collections::BTreeSet;

use super::*;
use crate::select::{DistanceMap, Fallback, Policy};

const INF: f32 = f32::INFINITY;

fn distances<const N: usize>(toml: &str, differences: [f32; N]) -> [f32; N] {
    let map: DistanceMap = toml::from_str(&toml.replace("; ", "\n")).unwrap();
    differences.map(|difference| map.distance(difference, 1.0))
}

#[test]
fn maps_follow_equations_4_to_10() {
    assert_eq!(distances("shape='range'; width=2", [-2.5, -2.0, 1.0, 3.0]), [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(distances("shape='range+'; width=2", [-2.5, -2.0, 1.0, 3.0]), [INF, 2.0, 1.0, INF]);
    assert_eq!(distances("shape='notch'; centres=[0,7]", [0.5, 3.0, 6.75, 12.0]), [0.0, 1.0, 0.0, 1.0]);
    assert_eq!(distances("shape='notch+'; centres=[0,7]", [0.5, 3.0, 6.75, 12.0]), [0.5, INF, 0.25, INF]);
    assert_eq!(distances("shape='notch+'; centres=[4]; period=12", [-8.25, 0.0, 28.5]), [0.25, INF, 0.5]);
    assert_eq!(distances("shape='at-least'", [-0.1, 0.0, 2.0]), [INF, 0.0, 2.0]);
    assert_eq!(distances("shape='at-most'", [-2.0, 0.0, 0.1]), [2.0, 0.0, INF]);
    assert_eq!(distances("shape='taboo'; width=3", [0.0, 3.0, 3.1]), [INF, INF, 0.0]);
    assert_eq!(distances("shape='taboo+'; width=3; inner=1; penalty=4", [0.5, 2.0, 3.5]), [4.0, 2.0, 0.0]);
    assert_eq!(distances("shape='curve'; points=[[-1,2],[0,0],[2,1]]", [-5.0, -0.5, 1.0, 9.0]), [2.0, 1.0, 0.5, 1.0]);
}

fn played(problem: &Problem, query: &Query) -> Vec<u32> {
    units(&play(problem, query, &[], 300)).into_iter().collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn a_held_chord_places_the_notches_in_every_octave() {
    let problem = problem(&ramp(26), "{descriptor='pitch', map={shape='notch+', held=true, width=0.2}}");
    let d_minor = Query { chord: 1 << 2 | 1 << 5 | 1 << 9, policy: Policy::Among(32), ..problem.query() };
    assert_eq!(played(&problem, &d_minor), [2, 5, 9, 14, 17, 21]);
}

#[test]
fn a_morph_moves_the_pick_from_one_map_to_the_other() {
    let curves = "map={shape='curve', points=[[0,0],[10,1]]}, morph_to={shape='curve', points=[[0,1],[5,0.1],[10,0]]}";
    let problem = problem(&ramp(11), &format!("{{descriptor='pitch', target=0, {curves}}}"));
    let picks = [0.0, 0.5, 1.0].map(|morph| played(&problem, &Query { morph, ..problem.query() }));
    assert_eq!(picks, [[0], [5], [10]]);
}

#[test]
fn categories_match_by_set() {
    let corpus = corpus(12, 3, |n, _| n as f32);
    let only = |filter: &str| {
        let problem = problem(&corpus, &format!("{{kind='match', hard=true, filter={{{filter}}}}}"));
        played(&problem, &problem.query())
    };
    assert_eq!(only("file=['TAKE 0', 'take 3']"), [0, 1, 2, 9, 10, 11]);
    assert_eq!(only("file=['take 1'], tag=['piano', 'oboe'], folder=['Winds']"), [4]);
    assert_eq!(only("descriptor='pitch', min=2, max=9, invert=true"), [0, 1, 10, 11]);
}

#[test]
fn the_policies_take_the_nearest_any_of_k_or_any_within_the_radius() {
    let problem = problem(&ramp(21), "{descriptor='sharpness', target=10.2}");
    let with = |policy| played(&problem, &Query { policy, ..problem.query() });
    assert_eq!(with(Policy::Nearest), [10]);
    assert_eq!(with(Policy::Among(4)), [9, 10, 11, 12]);
    assert_eq!(with(Policy::Within(0.125)), [8, 9, 10, 11, 12]);
    assert_eq!(with(Policy::Within(0.001)), [10]);
}

#[test]
fn a_unit_with_no_pitch_is_not_near_pitch_zero() {
    let corpus = corpus(3, 3, |n, _| [f32::NAN, 40.0, 80.0][n]);
    let problem = problem(&corpus, "{descriptor='pitch', target=0, span=100}");
    assert_eq!(played(&problem, &problem.query()), [1]);
}

#[test]
fn limits_that_exclude_everything_give_way_and_say_so() {
    let problem = problem(&ramp(5), "{descriptor='duration', target=9, map={shape='at-least'}}");
    let pick = play(&problem, &problem.query(), &[], 1)[0];
    assert_eq!((pick.unit.0, pick.fallback), (4, Fallback::Limits));
    assert_eq!(problem.eligible(), [false; 5]);
}

#[test]
fn the_taboo_gives_way_before_a_limit_does() {
    let problem = problem(&ramp(5), "{descriptor='duration', target=3, map={shape='at-least'}}");
    let picks = play(&problem, &Query { no_repeat: 10.0, ..problem.query() }, &[], 6);
    assert_eq!(units(&picks), [3, 4, 3, 4, 3, 4]);
    assert_eq!([picks[1].fallback, picks[2].fallback], [Fallback::None, Fallback::Repeat]);
}

#[test]
fn a_limit_holds_with_reactivity_at_zero() {
    let problem = problem(&ramp(5), "{descriptor='duration', target=1, map={shape='at-most'}}");
    let query = Query { reactivity: 0.0, policy: Policy::Among(5), ..problem.query() };
    assert_eq!(played(&problem, &query), [0, 1]);
}
