//! The built plugin plays real recordings from a real performance.

use bowerbird_engine::decode::{Midi, read_midi};
use bowerbird_tests::sound::{first_difference, first_sound, level, peak};
use bowerbird_tests::{Library, Mode, data, patch};

use crate::RATE;

const SECONDS: f64 = 10.0;

fn piano() -> Midi {
    let mut midi = read_midi(&data("midi/Schubert_D783_no15_p04.mid")).unwrap();
    midi.events.retain(|event| event.seconds < SECONDS);
    midi
}

/// With `running`, the state arrives after the plugin has played the factory sounds for a while.
fn bounce(folder: &str, running: bool, block: usize) -> Vec<f32> {
    let (mut plugin, patch) = (Library::built().instance(), patch("", Some(data(folder))));
    if !running {
        plugin.load(&patch);
    }
    let mut track = plugin.activate(RATE, Mode::Offline);
    track.blocks = vec![block];
    if running {
        track.note(0.0, 0.5, 60, 100).run(1.0);
        plugin.load(&patch);
        track.reset().output = Default::default();
        track.position = 0;
    }
    let start = track.seconds();
    track.midi_file(start, &piano()).run(SECONDS).output.concat()
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn a_piano_file_plays_each_folder_from_its_first_note_however_the_state_arrived() {
    let first_note = (piano().notes[0].start * RATE).round() as usize;
    let renders = ["sample-pack", "notes"].map(|folder| {
        let render = bounce(folder, false, 512);
        assert!(level(&render) > -45.0 && peak(&render) <= 1.0, "{folder}");
        assert!(first_sound(&render).is_some_and(|first| (first_note..first_note + 48).contains(&first)), "{folder}");
        assert_eq!(first_difference(&render, &bounce(folder, true, 100)), None, "{folder}");
        render
    });
    assert_ne!(renders[0], renders[1]);
}
