use std::sync::{Arc, Weak};

use crate::analysis::Descriptor;
use crate::control::params::{self, keys, live};
use crate::decode::{Audio, read_audio};
use crate::instrument::Patch;
use crate::instrument::tests::*;
use crate::level::pitch_to_hertz;

const NOTE_SECONDS: f64 = 0.3;

/// Sines that die away, one after the other.
fn phrase(rate: f64, pitches: &[f32]) -> Vec<f32> {
    let note = |&pitch: &f32| {
        let times = (0..(NOTE_SECONDS * rate) as usize).map(move |i| (i as f64 / rate) as f32);
        times.map(move |time| 0.4 * (-5.0 * time).exp() * (std::f32::consts::TAU * pitch_to_hertz(pitch) * time).sin())
    };
    pitches.iter().flat_map(note).collect()
}

/// It removes its takes when the test is over.
struct Session(Rig);

impl Session {
    fn new(toml: &str, pitches: &[f32]) -> Self {
        let mut rig = Rig::new(patch(toml, None));
        rig.sidechain = Some(phrase(rig.rate, pitches));
        rig.set(live::RECORD, 1.0);
        Self(rig)
    }

    fn pitches(&self) -> Vec<i32> {
        pitches(&self.0)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.0.set(live::RECORD, 0.0).run(0.01);
        let state = self.0.handle.shared.state();
        for path in state.spare_takes.iter().chain(state.patch.corpus.sources.iter().map(|source| &source.path)) {
            let _ = std::fs::remove_file(path);
        }
    }
}

fn pitches(rig: &Rig) -> Vec<i32> {
    rig.scene().corpus().column(Descriptor::PITCH).values.iter().map(|pitch| pitch.round() as i32).collect()
}

#[test]
fn a_unit_can_be_played_within_200_milliseconds_of_its_end() {
    let mut session = Session::new("", &[60.0, 67.0, 72.0, 55.0]);
    session.0.run(0.2);
    for count in 1..=4 {
        session.0.run(NOTE_SECONDS);
        assert_eq!(session.pitches(), [60, 67, 72, 55][..count]);
    }
    let heard = session.0.note(1.4, 0.2, 68, 1.0).run(0.2).left(1.42, 1.6).to_vec();
    assert!((sine_pitch(&heard, session.0.rate) - 68.0).abs() < 0.05);
    assert_eq!(session.0.units(), [1]);
}

#[test]
fn every_mode_plays_a_take_while_it_grows() {
    for mode in ["keys", "map", "jam", "score", "swarm", "mosaic"] {
        let mut session = Session::new(&format!("params.mode = '{mode}'"), &[60.0, 67.0, 72.0, 55.0].repeat(3));
        (0..10).for_each(|step| _ = session.0.note(0.5 + 0.25 * f64::from(step), 0.24, 62 + step, 0.8));
        let level = level_db(session.0.run(3.0).left(2.0, 3.0));
        assert!(level > -40.0 && session.0.scene().corpus().files().len() == 1, "{mode}: {level} dB");
    }
}

#[test]
fn old_units_retire_without_cutting_the_voice_that_holds_one() {
    let mut session =
        Session::new("params = { take_length = 2, sustain = 'always' }", &[[60.0].as_slice(), &[80.0; 13]].concat());
    session.0.note(0.5, 3.5, 60, 1.0).run(4.0);
    assert!((5..=7).contains(&session.pitches().len()) && !session.pitches().contains(&60));
    let held = session.0.left(1.0, 4.0);
    assert!(held.chunks(2400).all(|chunk| (level_db(chunk) - level_db(held)).abs() < 1.5));
    assert!((sine_pitch(held, session.0.rate) - 60.0).abs() < 0.05);
}

#[test]
fn freezing_holds_the_take_and_thawing_adds_to_it() {
    let mut session = Session::new("", &[60.0, 62.0, 64.0, 65.0, 67.0, 69.0]);
    session.0.run(0.6).set(live::FREEZE, 1.0).run(0.6).set(live::FREEZE, 0.0).run(0.8);
    assert_eq!(session.pitches(), [60, 62, 67, 69]);
}

#[test]
fn a_take_is_there_on_reopening_whether_or_not_it_was_finished() {
    let mut session = Session::new("", &[60.0, 67.0, 72.0]);
    let reopened =
        |rig: &Rig| Rig::new(Patch::from_toml(&rig.handle.save_state(&Default::default()).unwrap()).unwrap());
    assert_eq!(pitches(&reopened(session.0.run(0.75)))[..2], [60, 67]);
    let rig = session.0.run(0.25).set(live::RECORD, 0.0).run(0.1);
    assert_eq!((pitches(&reopened(rig)), pitches(rig)), (vec![60, 67, 72], vec![60, 67, 72]));

    let sources = &rig.handle.patch().corpus.sources;
    let mut written = vec![0.0; rig.samples(0.9)];
    read_audio(&sources[0].path).unwrap().audio.read(1, 0, &mut written);
    assert!(sources.len() == 1 && written == rig.sidechain.as_ref().unwrap()[..written.len()]);
}

#[test]
fn a_new_take_replaces_the_last_unless_it_is_silent() {
    let mut session = Session::new("", &[60.0, 62.0, 70.0, 72.0]);
    for expected in [[60, 62], [70, 72], [70, 72]] {
        session.0.set(live::RECORD, 1.0).run(0.595).set(live::RECORD, 0.0).run(0.005);
        assert_eq!(session.pitches(), expected);
    }
}

#[test]
fn a_take_joins_the_sources_that_there_are() {
    let folder = sines(&[48.0]);
    let mut session = Session::new("", &[60.0, 67.0]);
    session.0.handle.edit(|edited| edited.corpus = patch("", Some((folder.path(), Default::default()))).corpus);
    session.0.run(0.8);
    assert_eq!(session.pitches(), [48, 60, 67]);
}

#[test]
fn bounces_that_record_are_the_same_at_any_block_size_and_one_after_another() {
    let tune = [60.0, 67.0, 72.0, 55.0, 64.0];
    let bounce = |rig: &mut Rig, blocks: &[usize]| {
        let start = rig.output[0].len();
        rig.sidechain = Some([vec![0.0; start], phrase(rig.rate, &tune)].concat());
        rig.blocks = blocks.to_vec();
        rig.set(live::RECORD, 1.0).set(keys::RELEASE, 0.01).set(params::MODE, 1.0).instrument.reset();
        rig.seek(0.0).run(1.2).set(live::RECORD, 0.0).run(0.5).output[0][start..].to_vec()
    };
    let [mut one, mut other] = [(); 2].map(|()| Session::new("params.mode = 'map'", &[]));
    let first = bounce(&mut one.0, &[64]);
    assert!(level_db(&first) > -40.0);
    assert!(bounce(&mut other.0, &[1000, 7]) == first && bounce(&mut one.0, &[333]) == first);
}

#[test]
fn every_sample_is_kept_while_the_loader_is_busy() {
    let (hour, mut session) = (an_hour_of_sound(), Session::new("", &[60.0, 67.0, 72.0, 55.0].repeat(5)));
    session.0.handle.edit(|edited| edited.corpus = patch("", Some((hour.path(), Default::default()))).corpus);
    let rig = session.0.live(0.0).run(6.0).set(live::RECORD, 0.0).run(0.01);
    // Deactivation waits for the take to be written.
    rig.instrument = rig.handle.activate(rig.rate, &Default::default()).unwrap();
    let take = rig.handle.patch().corpus.sources[1].path.clone();
    let mut written = vec![0.0; rig.samples(5.9)];
    read_audio(&take).unwrap().audio.read(0, 0, &mut written);
    assert!(
        rig.handle.incidents() == Default::default() && written == rig.sidechain.as_ref().unwrap()[..written.len()]
    );
    rig.handle.edit(|edited| _ = edited.corpus.sources.remove(0));
}

/// Records for so long, and checks that the take stays within its length and that no earlier state of it is kept.
fn record_with_flat_memory(seconds: usize, take_length: f32) {
    let mut rig = Rig::at_rate(patch("params.mode = 'mosaic'", None), 16_000.0);
    rig.sidechain = Some(phrase(rig.rate, &[60.0, 67.0, 72.0, 55.0, 64.0].repeat(2)));
    rig.set(live::RECORD, 1.0).set(live::TAKE_LENGTH, take_length);
    let mut session = Session(rig);
    let mut earlier: Vec<Weak<Audio>> = Vec::new();
    for round in 0..seconds / 3 {
        let corpus = session.0.run(3.0).scene().corpus().clone();
        let audio = &corpus.files()[0].audio;
        assert!(audio.seconds() < 1.1 * f64::from(take_length) + 0.3);
        assert!(corpus.units().len() as f64 <= audio.seconds() / NOTE_SECONDS + 1.0);
        earlier.retain(|audio| audio.strong_count() > 0);
        assert!(earlier.len() <= 1, "{} earlier takes are kept after {round} rounds", earlier.len());
        let level = level_db(&session.0.output[0]);
        assert!(level > -25.0, "{level} dB after {round} rounds");
        earlier.push(Arc::downgrade(audio));
        session.0.output.iter_mut().for_each(Vec::clear);
        session.0.picks.clear();
    }
}

#[test]
fn a_long_recording_keeps_only_its_last_seconds() {
    record_with_flat_memory(15, 2.0);
}

#[test]
fn mosaic_keeps_sounding_as_it_follows_a_repeating_input_through_the_growing_take() {
    record_with_flat_memory(6, 30.0);
}

#[test]
#[ignore = "takes a few minutes"]
fn an_hour_of_recording_has_flat_memory_and_no_allocation() {
    record_with_flat_memory(3600, 30.0);
}
