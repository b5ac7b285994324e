//! Markers, tempos and downbeats.

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::Patch;
use egui::{Pos2, lerp, pos2};
use hound::{SampleFormat, WavSpec, WavWriter};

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

#[test]
fn a_tempo_and_a_downbeat_are_corrected_and_are_saved_with_the_project() {
    let timing = |rig: &Rig| {
        let corpus = rig.corpus();
        let file = &corpus.files()[0];
        (file.tempo().unwrap().round(), (10.0 * file.downbeats().next().unwrap()).round())
    };
    let (folder, mut patch) = (bowerbird_engine::scratch::folder(), Patch::from_toml("params.mode = 'jam'").unwrap());
    let path = folder.path().join("ticks 120bpm.wav");
    let spec =
        WavSpec { channels: 1, sample_rate: RATE as u32, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::create(&path, spec).unwrap();
    for frame in (0..4).flat_map(|_| 0..RATE as u32 / 2).map(f64::from) {
        writer.write_sample((0.5 * (frame * frame).sin() * (-frame / 1500.0).exp()) as f32).unwrap();
    }
    writer.finalize().unwrap();
    patch.corpus.sources = vec![Source::new(&path, Segment::Auto)];
    let mut rig = Rig::with(patch, Default::default());
    rig.click("Waveform");
    assert_eq!(timing(&rig), (120.0, 0.0));
    rig.click("Double");
    assert_eq!((timing(&rig).0, starts(&rig).len()), (240.0, 8));
    rig.clicks(&["Halve", "Set downbeat"]);
    rig.drag(&[place(&rig, 0.5)]);
    assert_eq!(timing(&rig), (120.0, 5.0));
    rig.shot("timing");

    rig.click("Halve");
    let saved = rig.handle.save_state(&rig.handle.patch().params).unwrap();
    assert_eq!(timing(&Rig::with(Patch::from_toml(&saved).unwrap(), Default::default())), (60.0, 5.0));
    rig.click("Reset beats");
    assert_eq!(timing(&rig), (120.0, 0.0));
}
