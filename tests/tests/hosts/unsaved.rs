//! The host is told of all work that it has not saved, and of nothing else.

use std::time::Duration;

use bowerbird_engine::control::params::live;
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::{Direction, Handle, Patch};
use bowerbird_tests::sound::tone;
use bowerbird_tests::vst3::{Vst3, note_on};
use bowerbird_tests::{Library, MODES, Mode, patch};

use crate::RATE;

/// Makes every kind of edit. `take_dirty` says whether the host has heard of one.
fn edit_in_every_way(handle: &Handle, mut take_dirty: impl FnMut() -> bool) {
    let mut expect = |what: &str| assert!(take_dirty() && !take_dirty(), "{what}");
    for text in [
        "name = 'Mine'",
        "axes.x = 'pitch'",
        "rules = [{ kind = 'join' }]",
        "control.lanes = [{ to = 'autonomy', beats = 4, curve = [[0, 0], [1, 1]] }]",
        "modes.score.notes = [[0, 1, 60, 100]]",
        "modes.score.phonemes = 'ah'",
        "modes.swarm.descriptors = ['pitch']",
    ] {
        handle.change(text, &Patch::default(), &Patch::from_toml(text).unwrap());
        expect(text);
    }
    handle.edit(|patch| patch.corpus.sources.push(Source::factory()));
    expect("a source");
    let values = handle.patch().params;
    for direction in [Direction::Undo, Direction::Redo] {
        handle.travel(direction, &values);
        expect("undo or redo");
    }
    handle.replace("Preset", &values, &Patch::factory()[0]);
    expect("a preset");
}

#[test]
fn a_clap_host_hears_of_every_edit_and_of_no_loading_or_playing() {
    let mut plugin = Library::linked().instance();
    for mode in MODES {
        let mut track = plugin.load(&patch(&format!("mode = '{mode}'"), None)).activate(RATE, Mode::Offline);
        track.note(0.0, 0.2, 60, 100).automate(0.3, bowerbird_engine::control::params::MODE, 1.0).run(0.5);
        plugin.save_state();
        plugin.deactivate(track);
        assert!(!plugin.settle().take_dirty(), "{mode}");
    }
    edit_in_every_way(&plugin.shared_handle(), || plugin.take_dirty());
}

#[test]
fn a_vst3_host_hears_of_every_edit_and_of_no_loading_or_playing() {
    let mut plugin = Vst3::new();
    plugin.handle.restore_state("name = 'Saved'", &Default::default());
    plugin.run(0.3, &[note_on(60, 0.0)]);
    assert!(plugin.handle.wait(Duration::from_secs(300)) && !plugin.take_dirty());
    edit_in_every_way(&plugin.handle, || plugin.take_dirty());

    // The editor and the workers are not on the main thread.
    let handle = plugin.handle.clone();
    std::thread::spawn(move || handle.edit(|patch| patch.name = "Elsewhere".into())).join().unwrap();
    #[cfg(target_os = "linux")]
    assert!((0..3000).inspect(|_| std::thread::sleep(Duration::from_millis(10))).any(|_| plugin.take_dirty()));
}

#[test]
fn a_take_and_a_capture_are_unsaved_work_with_no_editor_open() {
    let mut plugin = Library::linked().instance();
    let mut track = plugin.load(&patch("mode = 'score'", None)).activate(RATE, Mode::Offline);
    plugin.handle().begin_capture();
    track.note(0.0, 0.1, 60, 100).run(0.2).playing = Some(false);
    track.run(0.1);
    assert!(plugin.take_dirty() && plugin.handle().patch().modes.score.notes.len() == 1);

    track.sidechain = tone(60.0, 1.0, RATE);
    track.automate(0.3, live::RECORD, 1.0).automate(0.9, live::RECORD, 0.0).run(0.7);
    let take = plugin.handle().patch().corpus.sources[0].path.clone();
    assert!(plugin.take_dirty());
    std::fs::remove_file(take).unwrap();
}
