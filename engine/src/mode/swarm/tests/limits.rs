//! It never blows up (Visell, section 2.6).

use super::stored::Words;
use super::*;
use crate::control::Param;
use crate::instrument::tests::sines;

fn own_params() -> impl Iterator<Item = Param> {
    Param::all().filter(|param| param.spec().group == "Swarm")
}

/// Either end of its range, or anywhere.
fn extreme(param: Param, chance: &mut Chance) -> f32 {
    param.spec().value_at([0.0, 1.0, chance.uniform()][chance.below(3)])
}

fn assert_sound(states: &[State]) {
    for state in states {
        assert_eq!(*state, State::from_words(&state.to_words(), states.len()));
        let weights: f32 = state.components.iter().map(|component| component.weight.get()).sum();
        assert!((weights - 1.0).abs() < 0.01 && (state.exit || (state.outflow() - 1.0).abs() < 0.01), "{state:?}");
        assert!(state.components.iter().flat_map(|c| c.deviation).all(|deviation| deviation.get() <= 0.5));
    }
}

#[test]
fn an_hour_of_random_extremes_stays_finite_and_allocates_nothing() {
    let (mut bench, mut chance) =
        (Bench::generated("swarm_topology = 'ergodic'\nswarm_start = 'random'"), Chance::new(5));
    let mut sounds = 0;
    for round in 0..3600 {
        own_params().for_each(|param| bench.values.set(param, extreme(param, &mut chance)));
        // Few tokens for most of it, to be quick.
        bench.values.set(swarm::CAP, if round % 300 == 0 { 256.0 } else { 2.0 });
        bench.now.beat_length = RATE * [0.2, 0.5, 3.0][chance.below(3)];
        without_allocation(|| {
            bench.admit(if round % 300 == 0 { 256 } else { 1 }).walk(1.0, |emission| {
                assert!(emission.point.iter().all(|at| (0.0..=1.0).contains(at)) && emission.samples.is_finite());
                sounds += 1;
            });
        });
        assert!(bench.flock.tokens().len() <= bench.values.index(swarm::CAP) && bench.flock.entropy.is_normal());
    }
    assert!(sounds > 50_000, "{sounds}");
    assert_sound(bench.model.states());
}

#[test]
fn the_instrument_stays_finite_under_random_extremes_and_notes() {
    let (folder, mut chance) = (sines(&[50.0, 62.0, 80.0]), Chance::new(6));
    let mut rig = Rig::at_rate(swarm_patch("limiter = false", Some(folder.path())), RATE);
    for round in 0..40 {
        for param in own_params() {
            rig.set(param, extreme(param, &mut chance));
        }
        rig.note(0.3 * f64::from(round), 0.4, chance.below(128) as u8, chance.uniform()).run(0.3);
    }
    assert!(rig.picks.len() > 100 && rig.output.iter().flatten().all(|sample| sample.abs() < 4.0));
    assert!(rig.handle.status().notices.is_empty());
}

#[test]
fn any_words_make_a_model_that_tokens_can_walk_and_train() {
    let mut chance = Chance::new(7);
    for _ in 0..100 {
        let mut state = |_| {
            let words: Words =
                std::array::from_fn(|_| [0, chance.below(6), chance.below(65_536)][chance.below(3)] as u16);
            State { exit: false, ..State::from_words(&words.map(|word| word | (chance.below(4) as u16 / 3) << 9), 5) }
        };
        let mut bench = Bench::of((0..5).map(&mut state).collect(), "learning = 1");
        bench.admit(2).walk(0.25, |emission| assert!(emission.point.iter().all(|at| (0.0..=1.0).contains(at))));
        assert!(bench.model.states().iter().all(|state| *state == State::from_words(&state.to_words(), 5)));
    }
}

#[test]
fn a_loop_of_states_that_take_no_time_makes_a_bounded_stream() {
    let mut state = State { duration: Dwell::Beats(0.0), ..State::default() };
    state.link([(0, 1.0)]);
    let sounds = Bench::of(vec![state], "").admit(256).emissions(1.0).len();
    assert!((3000..5000).contains(&sounds), "{sounds}");
}

#[test]
fn all_256_tokens_sound_at_the_level_of_one() {
    let level = |toml: &str| {
        let mut rig = swarm_rig(&format!("swarm_rests = 0\nlimiter = false\n{toml}"));
        rig.run(1.25).picks.clear();
        (rig.run(0.5).picks.len(), level_db(rig.left(1.25, 1.75)))
    };
    let (one, all) = (level(""), level("swarm_decay = -1"));
    assert_eq!((one.0, all.0), (4, 4 * 256));
    assert!((one.1 - all.1).abs() < 8.0, "{one:?} {all:?}");
}
