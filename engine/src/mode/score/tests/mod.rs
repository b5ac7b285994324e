//! A synthetic player records an example, and Score mode performs with it in the test host.

mod choosing;
mod files;
mod live;
mod playing;
mod speaking;

use std::path::{Path, PathBuf};

use midly::{Format, Header, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};
use tempfile::TempDir;

use super::*;
use crate::instrument::Patch;
use crate::instrument::tests::{Rig, patch, write_wav};
use crate::level::pitch_to_hertz;
use crate::voice::tests::{level_range, median_pitch, roughness, tone};

const RATE: f64 = 24_000.0;
/// Keys and lengths in beats, at 120 BPM. Key 0 is a rest.
type Tune<'a> = &'a [(u8, f64)];
const EXAMPLE: Tune = &[
    (0, 0.5),
    (60, 1.0),
    (62, 0.5),
    (64, 0.5),
    (65, 1.0),
    (67, 1.5),
    (0, 1.0),
    (69, 0.5),
    (67, 0.5),
    (64, 1.0),
    (64, 1.0),
    (60, 0.5),
    (65, 0.5),
    (62, 1.0),
    (60, 1.5),
    (0, 0.5),
];
const OTHER: Tune = &[(62, 1.0), (64, 0.5), (66, 0.5), (67, 2.0), (0, 0.5), (71, 0.5), (69, 0.5), (66, 1.0), (59, 1.0)];

fn notes(tune: Tune) -> Vec<ScoreNote> {
    let mut end = 0.0;
    let note = |&(key, beats): &(u8, f64)| {
        end += beats;
        (key > 0).then(|| ScoreNote::new(end - beats, end, key, 100))
    };
    tune.iter().filter_map(note).collect()
}

/// Legato, with a slight dip between notes.
fn record(path: &Path, tune: Tune) {
    let mut cycles = 0.0;
    let mut sound = Vec::new();
    for (index, &(key, beats)) in tune.iter().enumerate() {
        let floor = |neighbour: usize| if tune.get(neighbour).is_some_and(|note| note.0 > 0) { 0.3 } else { 0.0 };
        for t in (0..(0.5 * beats * RATE) as usize).map(|i| i as f64 / RATE) {
            let level = (floor(index.wrapping_sub(1)) + t / 0.04).min(floor(index + 1) + (0.5 * beats - t) / 0.04);
            cycles += f64::from(pitch_to_hertz(key.into())) / RATE;
            sound.push(if key > 0 { (tone(1.0, cycles) * level.min(1.0)) as f32 } else { 0.0 });
        }
    }
    write_wav(path, RATE as u32, sound);
}

fn write_midi(path: &Path, tune: Tune) {
    let (mut track, mut now) = (Vec::new(), 0.0);
    for ScoreNote(start, length, key, velocity) in notes(tune) {
        for (beats, vel) in [(start, velocity), (start + length, 0)] {
            let kind = TrackEventKind::Midi {
                channel: 0.into(),
                message: MidiMessage::NoteOn { key: key.into(), vel: vel.into() },
            };
            track.push(TrackEvent { delta: (((beats - now) * 96.0) as u32).into(), kind });
            now = beats;
        }
    }
    track.push(TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(midly::MetaMessage::EndOfTrack) });
    Smf { header: Header::new(Format::SingleTrack, Timing::Metrical(96.into())), tracks: vec![track] }
        .save(path)
        .unwrap();
}

/// The example with its score beside it.
struct Studio(TempDir);

impl Studio {
    fn new() -> Self {
        let studio = Self(crate::scratch::folder());
        record(&studio.path("take.wav"), EXAMPLE);
        write_midi(&studio.path("take.mid"), EXAMPLE);
        studio
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `params` are lines of TOML.
    fn patch(&self, params: &str, tune: Tune) -> Patch {
        let mut patch =
            patch(&format!("[params]\nmode = 'score'\n{params}"), Some((&self.path("take.wav"), Segment::Auto)));
        patch.modes.score.notes = notes(tune);
        patch
    }

    fn rig(&self, params: &str, tune: Tune) -> Rig {
        Rig::at_rate(self.patch(params, tune), RATE)
    }
}

fn placed(rig: &Rig, style: f32) -> Vec<Placed> {
    let scene = rig.scene();
    let mut values = scene.values;
    values.set(params::STYLE, style);
    scene.view::<ScoreView>().unwrap().placed(scene.corpus(), &values)
}

#[track_caller]
fn assert_pitch(rig: &Rig, from: f64, to: f64, wanted: f32) {
    let heard = median_pitch(rig.left(from, to), RATE);
    assert!(heard.is_some_and(|heard| (heard - wanted).abs() < 0.05), "{heard:?} for {wanted} at {from} s");
}
