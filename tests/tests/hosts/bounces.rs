//! What is heard depends on neither the host's blocks nor its hurry.

use std::thread;

use bowerbird_engine::control::params;
use bowerbird_engine::instrument::Patch;
use bowerbird_tests::sound::{first_difference, level, tone};
use bowerbird_tests::{Instance, Library, MODES, Mode, Track, patch};

use crate::RATE;

const SECONDS: f64 = 1.5;

fn plugin_in(mode: &str) -> Instance {
    let mut plugin = Library::linked().instance();
    plugin.load(&patch(&format!("mode = '{mode}'"), None)).settle();
    plugin
}

/// Notes, automation and a sidechain: something for every mode.
fn perform(track: &mut Track) -> &mut Track {
    let start = track.seconds();
    track.sidechain.resize(track.samples(start), 0.0);
    track.sidechain.extend([52.0, 64.0, 57.0].into_iter().flat_map(|pitch| tone(pitch, SECONDS / 3.0, RATE)));
    for (step, key) in [48, 60, 64, 60, 71, 55].into_iter().enumerate() {
        let time = start + step as f64 * 0.2;
        track.note(time, 0.3, key, 60 + 10 * step as u8).automate(time + 0.05, params::TARGET_X, step as f32 / 5.0);
    }
    track.automate(start, params::REACTIVITY, 0.8).automate(start + 0.61, params::REACTIVITY, 0.3);
    track.automate(start, params::TARGET_X, 0.5)
}

fn bounce(plugin: &mut Instance, said: Mode, blocks: &[usize]) -> Vec<f32> {
    let mut track = plugin.activate(RATE, said);
    plugin.settle();
    track.blocks = blocks.to_vec();
    let output = perform(&mut track).run(SECONDS).output.concat();
    plugin.deactivate(track);
    output
}

#[test]
fn every_mode_sounds_the_same_at_any_block_size_whatever_the_host_says_of_its_pace() {
    for mode in MODES {
        let first = bounce(&mut plugin_in(mode), Mode::Offline, &[64]);
        assert!(level(&first) > -50.0, "{mode} is silent");
        for (said, blocks) in [(Mode::Offline, &[1][..]), (Mode::RealTime, &[1000]), (Mode::RealTime, &[7, 512, 1, 93])]
        {
            let again = bounce(&mut plugin_in(mode), said, blocks);
            assert_eq!(first_difference(&first, &again), None, "{mode}, {said:?}, blocks of {blocks:?}");
        }
    }
}

#[test]
fn sixteen_instances_together_each_sound_as_they_do_alone() {
    let alone = MODES.map(|mode| bounce(&mut plugin_in(mode), Mode::Offline, &[128]));
    let mut plugins: Vec<_> = MODES.iter().cycle().take(16).map(|mode| plugin_in(mode)).collect();
    let mut tracks: Vec<_> = plugins.iter_mut().map(|plugin| plugin.activate(RATE, Mode::Offline)).collect();
    thread::scope(|scope| {
        for together in tracks.chunks_mut(4) {
            scope.spawn(|| {
                together.iter_mut().for_each(|track| _ = perform(track));
                (0..100).for_each(|_| together.iter_mut().for_each(|track| _ = track.run(SECONDS / 100.0)));
            });
        }
    });
    for (index, (track, alone)) in tracks.iter().zip(alone.iter().cycle()).enumerate() {
        assert_eq!(first_difference(&track.output.concat(), alone), None, "instance {index}");
    }
}

/// Ardour's audio threads have 128 KB, which it shares with the plugin, and it activates plugins on them too.
/// A failure here aborts the tests.
#[test]
fn every_mode_activates_and_plays_on_a_small_stack() {
    let small_stack = || thread::Builder::new().stack_size(48 << 10);
    let activate = || _ = Library::built().instance().activate(RATE, Mode::RealTime).run(0.01);
    small_stack().spawn(activate).unwrap().join().unwrap();
    let watched = Library::linked().instance();
    // An open editor has each pick explained, which goes deeper.
    watched.handle().watch(true);
    for mut plugin in [watched, Library::built().instance()] {
        for preset in Patch::factory() {
            let mut track = plugin.load(preset).activate(RATE, Mode::Offline);
            let play = || _ = perform(&mut track).run(0.5).reset().run(0.1);
            thread::scope(|scope| small_stack().name(preset.name.clone()).spawn_scoped(scope, play).map(drop)).unwrap();
            plugin.deactivate(track);
        }
    }
}

#[test]
fn a_change_to_a_mode_with_latency_has_the_host_restart_the_plugin_and_learn_of_it() {
    let mut plugin = plugin_in("keys");
    let mut track = plugin.activate(RATE, Mode::Offline);
    assert_eq!((plugin.latency(), plugin.wants_restart()), (0, false));
    track.automate(0.0, params::MODE, params::MODE.spec().parse("mosaic").unwrap()).run(0.1);
    assert!(plugin.wants_restart());
    plugin.deactivate(track);
    let _track = plugin.activate(RATE, Mode::Offline);
    assert!(plugin.latency() > 0 && !plugin.wants_restart());
}

#[test]
fn a_change_of_latency_just_before_deactivation_is_announced_only_in_the_next_activation() {
    let mut plugin = plugin_in("keys");
    let mut track = plugin.activate(RATE, Mode::Offline);
    track.automate(0.0, params::MODE, params::MODE.spec().parse("mosaic").unwrap());
    // Off the main thread, the news has to wait in a queue.
    std::thread::scope(|scope| _ = scope.spawn(|| _ = track.run(0.1)));
    plugin.deactivate(track);
    plugin.wants_restart();
    assert_eq!(plugin.latency_notices(), 0);
    let _track = plugin.activate(RATE, Mode::Offline);
    assert_eq!(plugin.latency_notices(), 1);
}
