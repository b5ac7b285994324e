//! With learning off, what is sampled is what the model says. With it on, each step is the paper's rule.

use super::*;

const STILL: &str = "learning = 0\nswarm_transition_floor = 0\nswarm_mixture_floor = 0\nswarm_deviation_floor = 0\n";

fn linked(edges: &[(usize, f32)]) -> State {
    let mut state = State::default();
    state.link(edges.iter().copied());
    state
}

fn gaussian(weight: f32, mean: f32, deviation: f32) -> Component {
    Component::new(weight, [mean; Dimension::COUNT], [deviation; Dimension::COUNT])
}

/// Fails unless each count is within four standard errors of its probability.
fn assert_transitions(path: &[usize], expected: &[&[f32]]) {
    for (from, row) in expected.iter().enumerate() {
        let next: Vec<usize> = path.windows(2).filter(|pair| pair[0] == from).map(|pair| pair[1]).collect();
        assert!(next.len() > 500);
        for (to, &probability) in row.iter().enumerate() {
            let seen = next.iter().filter(|&&state| state == to).count() as f32 / next.len() as f32;
            let error = (probability * (1.0 - probability) / next.len() as f32).sqrt();
            assert!((seen - probability).abs() <= 4.0 * error, "{from} to {to}: {seen}, not {probability}");
        }
    }
}

fn moments(values: &[f32]) -> (f32, f32) {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt())
}

fn three_states() -> Vec<State> {
    vec![linked(&[(0, 0.1), (1, 0.6), (2, 0.3)]), linked(&[(0, 0.8), (2, 0.2)]), linked(&[(0, 1.0), (1, 0.0)])]
}

#[test]
fn transitions_match_the_model_which_stays_as_it_was() {
    let mut bench = Bench::of(three_states(), STILL);
    assert_transitions(&bench.admit(1).path(2000.0), &[&[0.1, 0.6, 0.3], &[0.8, 0.0, 0.2], &[1.0, 0.0, 0.0]]);
    assert_eq!(bench.model.states(), three_states());
}

#[test]
fn the_floor_lifts_only_the_transitions_of_the_topology() {
    let path = Bench::of(three_states(), "learning = 0\nswarm_transition_floor = 0.6").admit(1).path(2000.0);
    assert_transitions(&path, &[&[0.24, 0.44, 0.32], &[0.62, 0.0, 0.38], &[0.7, 0.3, 0.0]]);
}

#[test]
fn cold_favours_the_likelier_transition_and_heat_changes_none() {
    let path =
        |temperature| Bench::of(three_states(), &format!("{STILL}temperature = {temperature}")).admit(1).path(1000.0);
    assert_transitions(&path(0.5), &[&[1.0 / 46.0, 36.0 / 46.0, 9.0 / 46.0], &[16.0 / 17.0, 0.0, 1.0 / 17.0]]);
    assert_eq!(path(0.0)[..4], [0, 1, 0, 1]);
    assert_eq!(path(8.0), path(1.0));
}

#[test]
fn an_open_state_leaps_evenly_to_all_the_others() {
    let mut states = vec![linked(&[(0, 1.0)]); 5];
    states[0] = State { open: true, leap: Share::new(0.4), ..State::default() };
    states[0].edges.push(Edge::new(2, 0.6));
    assert_transitions(&Bench::of(states, STILL).admit(1).path(1000.0), &[&[0.0, 0.1, 0.7, 0.1, 0.1]]);
}

#[test]
fn emissions_match_the_mixture_and_the_temperature_scales_their_deviations() {
    let mut state = linked(&[(0, 1.0)]);
    state.components = [gaussian(0.7, 0.25, 0.04), gaussian(0.3, 0.75, 0.02)].into_iter().collect();
    let points = Bench::of(vec![state.clone()], STILL).admit(1).emissions(1500.0);
    for dimension in Dimension::all() {
        let (low, high): (Vec<f32>, _) = points.iter().map(|e| e.point[dimension.index()]).partition(|&at| at < 0.5);
        assert!((low.len() as f32 / points.len() as f32 - 0.7).abs() < 0.015);
        for (values, (mean, deviation)) in [(low, (0.25, 0.04)), (high, (0.75, 0.02))] {
            let seen = moments(&values);
            assert!((seen.0 - mean).abs() < 0.002 && (seen.1 / deviation - 1.0).abs() < 0.05, "{seen:?}");
        }
    }
    state.components = [gaussian(1.0, 0.5, 0.04)].into_iter().collect();
    for (setting, deviation) in
        [("temperature = 0.5", 0.02), ("temperature = 2", 0.11), ("swarm_deviation_floor = 0.1", 0.1)]
    {
        let points = Bench::of(vec![state.clone()], &format!("learning = 0\n{setting}")).admit(1).emissions(500.0);
        let seen = moments(&points.iter().map(|emission| emission.point[0]).collect::<Vec<_>>()).1;
        assert!((seen / deviation - 1.0).abs() < 0.05, "{setting}: {seen}");
    }
}

#[test]
fn a_sparse_row_trains_as_the_dense_one_would() {
    const COUNT: usize = 12;
    let (mut state, mut chance) = (State { open: true, leap: Share::ONE, ..State::default() }, Chance::new(1));
    let mut dense = [1.0 / (COUNT - 1) as f32; COUNT];
    for _ in 0..60 {
        let (to, rate) = (1 + chance.below(COUNT - 1), 0.2 * chance.uniform());
        state.reinforce(to, rate);
        dense[to] += rate;
        dense = dense.map(|probability| probability / (1.0 + rate));
        for edge in &state.edges {
            let sparse = edge.weight.get() + state.leap.get() / (COUNT - 1) as f32;
            assert!((sparse - dense[usize::from(edge.to)]).abs() < 2e-3);
        }
    }
}

#[test]
fn the_component_that_made_an_observation_moves_toward_it_and_gains_weight() {
    let mut state = linked(&[]);
    state.components = [gaussian(0.5, 0.3, 0.1), gaussian(0.5, 0.9, 0.05)].into_iter().collect();
    state.adapt(&[0.4; Dimension::COUNT], &Controls::of(&swarm_patch("swarm_emission_rate = 1", None).params));
    let [near, far] =
        [0, 1].map(|c| &state.components[c]).map(|c| [c.weight, c.mean[0], c.deviation[0]].map(Share::get));
    let expected = [[2.0 / 3.0, 0.35, (0.5f32 * 0.01 + 0.5 * 0.0025).sqrt()], [1.0 / 3.0, 0.9, 0.05]];
    assert!(
        near.iter().chain(&far).zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-4),
        "{near:?} {far:?}"
    );
}

#[test]
fn smoothing_draws_neighbouring_states_together() {
    let gap = |smoothing: f32| {
        let mut states = vec![linked(&[(1, 1.0)]), linked(&[(0, 1.0)])];
        (states[0].components[0], states[1].components[0]) = (gaussian(1.0, 0.2, 0.0), gaussian(1.0, 0.8, 0.0));
        let mut bench = Bench::of(states, &format!("swarm_smoothing = {smoothing}"));
        bench.admit(1).walk(10.0, drop);
        bench.model.states()[1].components[0].mean[0].get() - bench.model.states()[0].components[0].mean[0].get()
    };
    assert!(gap(0.0) > 0.58 && gap(0.5).abs() < 0.1, "{} {}", gap(0.0), gap(0.5));
}

#[test]
fn decay_and_spawning_change_the_count_at_their_rate_up_to_the_cap() {
    let count = |toml: &str, tokens: usize, steps: f64| {
        let mut bench = Bench::of(vec![linked(&[(0, 1.0)])], toml);
        bench.admit(tokens).walk((steps + 1.0) / 8.0, drop);
        bench.flock.tokens().len()
    };
    assert!(count("swarm_decay = 0.25", 256, 4.0).abs_diff(81) < 25);
    assert!(count("swarm_decay = -0.25", 64, 4.0).abs_diff(156) < 35);
    assert_eq!([count("swarm_decay = 1", 9, 1.0), count("swarm_decay = -1", 1, 5.0)], [0, 32]);
    assert_eq!(count("swarm_decay = -1\nswarm_cap = 100", 1, 20.0), 100);
}

#[test]
fn gateways_take_no_time_rests_make_no_sound_and_an_exit_ends_the_token() {
    let states = vec![
        State { exit: true, duration: Dwell::Seconds(0.1), ..linked(&[(1, 1.0)]) },
        State { entry: true, silent: true, duration: Dwell::Beats(0.0), ..linked(&[(2, 1.0)]) },
        State { duration: Dwell::Seconds(0.0), ..linked(&[(3, 1.0)]) },
        State { duration: Dwell::Beats(1.0), ..linked(&[(4, 1.0)]) },
        State { silent: true, duration: Dwell::Seconds(0.3), ..linked(&[(0, 1.0)]) },
    ];
    for (scale, last) in [(1.0, 0.8), (2.0, 1.6)] {
        let mut bench = Bench::of(states.clone(), &format!("swarm_duration = {scale}"));
        let emissions = bench.admit(1).emissions(3.0);
        let heard: Vec<_> = emissions.iter().map(|e| (e.state, bench.now.sample_of(e.time).round())).collect();
        assert_eq!(heard, [(2, 0.0), (3, 0.0), (0, last * RATE)]);
        assert!(bench.flock.tokens().is_empty());
    }
}

#[test]
fn every_topology_at_every_size_is_whole_and_reachable() {
    let sizes = [1, 2, 3, 8, 9, 17, 64, 300, 4096];
    for (topology, count) in ["ring", "left-to-right", "hierarchy"].into_iter().flat_map(|t| sizes.map(|n| (t, n))) {
        let bench = Bench::generated(&format!("swarm_topology = '{topology}'\nswarm_states = {count}"));
        let (states, mut reached, mut open) = (bench.model.states(), vec![false; count], vec![0]);
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut reached[state], true) {
                open.extend(states[state].edges.iter().map(|edge| usize::from(edge.to)));
            }
        }
        // A gateway has no more edges than any state, so a very wide ring's first step has states to spare.
        let spare = if topology == "ring" { (count - 1).div_ceil(16).saturating_sub(State::MOST_EDGES) } else { 0 };
        assert_eq!(reached.iter().filter(|&&reached| !reached).count(), spare, "{topology} of {count}");
        for state in states {
            assert_eq!(*state, State::from_words(&state.to_words(), count), "{topology} of {count}");
            assert!(state.exit == (topology == "left-to-right" && state.edges.is_empty()));
            assert!(state.exit || (state.outflow() - 1.0).abs() < 1e-3);
        }
    }
}
