//! Markers.

use bowerbird_engine::instrument::Patch;
use egui::{Pos2, lerp, pos2};

use super::rig::{RATE, Rig};

/// Where the units of the first file start, in tenths of a second.
fn starts(rig: &Rig) -> Vec<u32> {
    let corpus = rig.corpus();
    let own = corpus.units().iter().filter(|unit| unit.file == 0);
    own.map(|unit| (10.0 * unit.frames.start as f64 / RATE).round() as u32).collect()
}

/// The place of a time in the recording, which is two seconds long and all in view.
fn place(rig: &Rig, seconds: f32) -> Pos2 {
    let rect = rig.rect("Recording").shrink(6.0);
    pos2(lerp(rect.x_range(), seconds / 2.0), rect.center().y)
}

#[test]
fn markers_are_added_moved_and_deleted_and_are_saved_with_the_project() {
    let (mut rig, _folder) = Rig::small("");
    rig.click("Waveform");
    assert_eq!(starts(&rig), [0, 5, 10, 15]);
    rig.double_click(place(&rig, 0.2));
    assert_eq!(starts(&rig), [0, 2, 5, 10, 15]);
    rig.drag(&[place(&rig, 0.2), place(&rig, 0.25), place(&rig, 0.3)]);
    assert_eq!(starts(&rig), [0, 3, 5, 10, 15]);
    rig.right_click(place(&rig, 1.0));
    assert_eq!(starts(&rig), [0, 3, 5, 15]);
    rig.shot("markers");

    let saved = rig.handle.save_state(&Default::default()).unwrap();
    assert_eq!(starts(&Rig::with(Patch::from_toml(&saved).unwrap(), Default::default())), [0, 3, 5, 15]);
    rig.click("Reset markers");
    assert_eq!(starts(&rig), [0, 5, 10, 15]);
}
