//! What is learned is never lost, and two bounces agree.

use std::time::Duration;

use super::stored::Stored;
use super::*;

const QUICK: &str = "swarm_length = 0.2\nlearning = 1\n";

/// No faster than the wall clock, as a sound card asks.
fn play_live(rig: &mut Rig, seconds: f64) {
    rig.offline = false;
    for _ in 0..(seconds / 0.01) as usize {
        rig.run(0.01);
        std::thread::sleep(Duration::from_millis(10));
    }
    rig.offline = true;
}

fn stop(rig: &mut Rig) -> &mut Rig {
    rig.transport.playing = false;
    rig.run(0.7)
}

/// From the start of the song to a stop.
fn bounce(rig: &mut Rig) -> Vec<f32> {
    let from = rig.output[0].len();
    rig.transport.playing = true;
    stop(rig.seek(0.0).run(3.0 * BAR)).output[0][from..].to_vec()
}

fn reopened(rig: &Rig) -> Rig {
    let text = rig.handle.save_state(&rig.handle.patch().params).unwrap();
    Rig::at_rate(Patch::from_toml(&text).unwrap(), RATE)
}

fn edit(rig: &mut Rig, change: impl FnOnce(&SwarmView, &mut Settings)) {
    let scene = rig.scene();
    rig.handle.edit(|patch| change(scene.view().unwrap(), &mut patch.modes.swarm));
    rig.run(0.01);
}

#[test]
fn live_learning_carries_on_and_every_bounce_starts_from_it_even_after_reopening() {
    let mut rig = swarm_rig(QUICK);
    let (start, fresh) = (states_of(&rig), bounce(&mut swarm_rig(QUICK)));
    play_live(&mut rig, 0.8);
    let tally = rig.handle.status().tally;
    assert!(tally.by_selector > tally.by_callback, "{tally:?}");
    let learned = states_of(stop(&mut rig));
    let first = bounce(&mut rig);
    assert!(learned != start && first != fresh);
    assert!(bounce(&mut rig) == first && bounce(&mut reopened(&rig)) == first);
    assert_eq!(states_of(&rig), learned);
}

#[test]
fn a_bounce_that_the_host_calls_real_time_is_taken_back_too() {
    let mut rig = swarm_rig(QUICK);
    (rig.offline, rig.blocks) = (false, vec![1000]);
    assert!(bounce(&mut rig) == bounce(&mut rig));
}

#[test]
fn with_the_memory_of_a_song_every_start_is_from_the_start_model() {
    let toml = format!("{QUICK}swarm_memory = 'song'");
    let mut rig = swarm_rig(&toml);
    play_live(&mut rig, 0.8);
    assert!(bounce(stop(&mut rig)) == bounce(&mut swarm_rig(&toml)));
}

#[test]
fn what_is_learned_outlasts_edits_other_modes_another_topology_and_a_new_sample_rate() {
    let mut rig = swarm_rig(QUICK);
    let learned = states_of(rig.run(2.0 * BAR).set(swarm::FREEZE, 1.0).run(0.1));
    assert_eq!(states_of(&reopened(&rig)), learned);
    rig.handle.edit(|patch| patch.corpus.sources.push(crate::corpus::Source::new("factory:/kit", Segment::Auto)));
    assert_eq!(states_of(rig.run(0.1)), learned);
    assert_eq!(states_of(rig.set(swarm::TOPOLOGY, 2.0).run(0.1).set(swarm::TOPOLOGY, 0.0).run(0.1)), learned);
    let values = rig.handle.patch().params;
    let in_keys = rig.set(params::MODE, 0.0).run(0.1).handle.snapshot();
    assert_eq!(*in_keys.modes.swarm.learned.unwrap().states, *learned);
    let _instrument = rig.handle.activate(44_100.0, &values).unwrap();
    assert!(rig.handle.wait(Duration::from_secs(60)));
    assert_eq!(states_of(&rig), learned);
    rig.handle.set_patch(swarm_patch(QUICK, None));
    assert!(rig.handle.wait(Duration::from_secs(60)));
    assert_eq!(states_of(&rig), states_of(&swarm_rig(QUICK)), "a new patch starts afresh");
}

#[test]
fn an_edit_does_not_interrupt_the_tokens() {
    let [plain, edited] = [false, true].map(|edits| {
        let mut rig = swarm_rig(QUICK);
        for _ in 0..8 {
            if edits {
                rig.handle.edit(|patch| patch.name.push('a'));
            }
            rig.run(0.49);
        }
        rig.units()
    });
    assert_eq!(plain, edited);
}

#[test]
fn keep_moves_the_start_that_reset_goes_back_to_and_forget_undoes_it() {
    let mut rig = swarm_rig(QUICK);
    let generated = states_of(&rig);
    rig.run(BAR).set(swarm::FREEZE, 1.0).run(0.1);
    edit(&mut rig, |view, settings| view.keep(settings, |states| states[3].duration = Dwell::Seconds(f32::NAN)));
    let kept = states_of(&rig);
    assert!(kept[3].duration == Dwell::Seconds(0.0) && kept[0] != generated[0]);
    assert_ne!(states_of(rig.set(swarm::FREEZE, 0.0).run(BAR)), kept);
    assert_eq!(states_of(rig.set(swarm::RESET, 1.0).run(BAR)), kept);
    assert_eq!(states_of(&reopened(&rig)), kept);
    edit(&mut rig, |_, settings| settings.forget());
    assert_eq!(states_of(&rig), generated);
}

#[test]
fn a_stored_model_is_small_and_comes_back_exactly() {
    for (count, most_bytes) in [(64, 14_000), (4096, 600_000)] {
        let mut bench = Bench::generated(&format!("swarm_states = {count}"));
        bench.admit(4).walk(30.0, drop);
        let stored = Stored { recipe: "any".into(), states: bench.model.states().into() };
        let text = toml::to_string(&stored).unwrap();
        assert!(text.len() < most_bytes, "{} bytes for {count} states", text.len());
        assert!(toml::from_str::<Stored>(&text).unwrap() == stored);
    }
}

#[test]
fn a_model_of_the_first_format_still_plays() {
    let mut rig = Rig::at_rate(Patch::from_toml(include_str!("format-1.toml")).unwrap(), RATE);
    let states = states_of(&rig);
    assert_eq!(
        states.iter().map(|state| state.duration).collect::<Vec<_>>(),
        [Dwell::Beats(0.5), Dwell::Seconds(0.75)]
    );
    assert_eq!((&states[1].edges[..], states[1].components[0].mean[0]), (&[Edge::new(0, 1.0)][..], Share::new(0.25)));
    assert_eq!(rig.run(1.1).picks.iter().map(|sounded| sounded.pick.time).collect::<Vec<_>>(), [0, 2000, 8000]);
}

#[test]
fn a_damaged_or_newer_model_is_refused_with_its_line() {
    let example = include_str!("format-1.toml");
    for (from, to, words) in
        [("states = \"eJ", "states = \"eJAAAA", "damaged"), ("version = 1\nrecipe", "version = 2\nrecipe", "newer")]
    {
        let mistake = Patch::from_toml(&example.replace(from, to)).unwrap_err();
        assert!(mistake.message.contains(words) && mistake.line > 5, "{mistake}");
    }
}

#[test]
fn a_written_state_that_cannot_be_is_named_and_the_rest_plays() {
    for (state, words) in [
        ("state = 64", "no state 64"),
        ("state = 1\nnext = [[99, 1.0]]", "no state 99"),
        ("state = 1\ncomponents = []", "from 1 to 3"),
        ("state = 1\ncomponents = [{ mean.colour = 1 }]", "`colour` is not one of centroid"),
    ] {
        let mut rig = swarm_rig(&format!("[[modes.swarm.states]]\n{state}"));
        assert!(!rig.run(0.5).picks.is_empty() && rig.handle.status().notices[0].contains(words), "{state}");
    }
}

#[test]
fn the_states_written_out_in_the_manual_play_as_written() {
    let manual = include_str!("../../../../../docs/swarm.md");
    let example = manual.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let mut rig = Rig::at_rate(Patch::from_toml(example).unwrap(), RATE);
    let states = states_of(&rig);
    assert_eq!(&states[0].edges[..], [Edge::new(0, 0.25), Edge::new(1, 0.75)]);
    let sound = states[1].components[0];
    assert_eq!([sound.weight, sound.mean[0], sound.deviation[0]], [0.75, 0.9, 0.1].map(Share::new));
    assert!(rig.run(1.0).picks.len() > 2 && rig.handle.status().notices.is_empty());
}
