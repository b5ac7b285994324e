//! Notes, controllers and expressions reach the sound.

use bowerbird_tests::sound::{first_difference, first_sound, level, peak, pitch};
use bowerbird_tests::{Library, Mode, Track};
use clack_host::events::event_types::{NoteChokeEvent, NoteExpressionEvent, NoteExpressionType, NoteOnEvent};
use clack_host::events::{Match, Pckn};

use crate::{RATE, Tone};

/// Plays for a second what `perform` has lined up, on a corpus of one tone.
fn play(params: &str, perform: impl FnOnce(&mut Track) -> &mut Track) -> [Vec<f32>; 2] {
    let tone = Tone::new(57.0);
    let mut plugin = tone.plugin(params);
    let mut track = plugin.activate(RATE, Mode::Offline);
    std::mem::take(&mut perform(&mut track).run(1.0).output)
}

/// The last quarter of such a second.
fn end(channel: &[f32]) -> &[f32] {
    &channel[3 * channel.len() / 4..]
}

fn assert_pitch(samples: &[f32], rate: f64, wanted: f64) {
    let heard = pitch(samples, rate);
    assert!((heard - wanted).abs() < 0.03, "{heard} for {wanted} at {rate} Hz");
}

fn clap_note(track: &mut Track, key: u16, id: u32) -> &mut Track {
    track.send(0.0, move |time| NoteOnEvent::new(time, Pckn::new(0u16, 0u16, key, id), 0.8))
}

fn express(track: &mut Track, id: u32, kind: NoteExpressionType, value: f64) -> &mut Track {
    let note = Pckn::new(Match::All, Match::All, Match::All, id);
    track.send(0.3, move |time| NoteExpressionEvent::new(time, note, kind, value))
}

#[test]
fn a_new_instance_of_the_built_plugin_plays_the_factory_sounds() {
    let mut plugin = Library::built().instance();
    let mut track = plugin.activate(RATE, Mode::Offline);
    track.playing = None;
    track.note(0.1, 0.4, 60, 100).run(0.5);
    assert_eq!(peak(track.left(0.0..0.1)), 0.0);
    assert!(level(track.left(0.1..0.5)) > -40.0);
}

#[test]
fn a_note_starts_on_its_own_sample() {
    for sample in [0, 1, 31, 255, 256, 1001] {
        let [left, _] = play("", |track| track.note(sample as f64 / RATE, 0.1, 57, 100));
        // A fade may start from nothing.
        assert!(matches!(first_sound(&left).and_then(|first| first.checked_sub(sample)), Some(0 | 1)), "{sample}");
    }
}

#[test]
fn pitch_holds_as_the_host_changes_its_rate() {
    let tone = Tone::new(57.3);
    let mut plugin = tone.plugin("");
    for rate in [44_100.0, 96_000.0, 48_000.0] {
        let mut track = plugin.activate(rate, Mode::Offline);
        assert_pitch(track.note(0.0, 0.5, 64, 100).run(0.5).left(0.1..0.5), rate, 64.0);
        plugin.deactivate(track);
    }
}

#[test]
fn the_wheel_bends_and_at_its_centre_changes_nothing() {
    let [bent, _] = play("", |track| track.note(0.0, 1.0, 60, 100).midi(0.3, [0xE0, 0, 0]));
    assert_pitch(end(&bent), RATE, 58.0);
    let [plain, _] = play("", |track| track.note(0.0, 1.0, 60, 100));
    let [centred, _] = play("", |track| track.note(0.0, 1.0, 60, 100).midi(0.3, [0xE0, 0, 64]));
    assert_eq!(first_difference(&plain, &centred), None);
}

#[test]
fn the_pedal_holds_a_note_and_all_notes_off_ends_it() {
    let held = |track: &mut Track| _ = track.midi(0.0, [0xB0, 64, 127]).note(0.0, 0.1, 60, 100);
    let [pedalled, _] = play("", |track| (held(track), track).1);
    let [stopped, _] = play("", |track| (held(track), track.midi(0.2, [0xB0, 123, 0])).1);
    assert!(level(end(&pedalled)) > -40.0 && level(end(&stopped)) < -100.0);
}

#[test]
fn an_mpe_channel_bends_its_own_note_by_up_to_four_octaves() {
    let up_an_octave = [0xE1, 0, 80];
    let [left, _] =
        play("mpe = true", |track| track.midi(0.0, [0x91, 50, 100]).midi(0.2, up_an_octave).midi(0.2, [0xE2, 0, 0]));
    assert_pitch(end(&left), RATE, 62.0);
}

#[test]
fn note_expressions_find_their_note_by_its_id() {
    let [left, right] = play("", |track| {
        clap_note(clap_note(track, 60, 7), 60, 8);
        express(express(track, 7, NoteExpressionType::Tuning, 3.5), 7, NoteExpressionType::Pan, 0.0);
        express(track, 8, NoteExpressionType::Volume, 0.0)
    });
    assert_pitch(end(&left), RATE, 63.5);
    assert!(level(end(&right)) < level(end(&left)) - 40.0);
}

#[test]
fn pressure_swells_a_note_and_low_brightness_dulls_it() {
    let with = |kind, value| level(end(&play("", |track| express(clap_note(track, 72, 1), 1, kind, value))[0]));
    let plain = with(NoteExpressionType::Pressure, 0.0);
    assert!(with(NoteExpressionType::Pressure, 1.0) > plain + 3.0);
    assert!(with(NoteExpressionType::Brightness, 0.0) < plain - 3.0);
}

#[test]
fn a_choke_ends_a_note_at_once_whatever_its_release() {
    let [left, _] = play("release = 8", |track| {
        clap_note(track, 60, 1).send(0.2, |time| NoteChokeEvent::new(time, Pckn::match_all()))
    });
    assert!(level(&left[..9600]) > -40.0 && level(end(&left)) < -100.0);
}

#[test]
fn a_flood_of_every_controller_on_every_channel_changes_nothing() {
    let [plain, _] = play("", |track| track.note(0.1, 0.3, 60, 100));
    let [flooded, _] = play("", |track| {
        for channel in 0..16 {
            (0..128).for_each(|number| _ = track.midi(0.2, [0xB0 | channel, number, 65]));
            track.midi(0.2, [0xD0 | channel, 64, 0]).midi(0.2, [0xE0 | channel, 0, 0]);
        }
        track.note(0.1, 0.3, 60, 100)
    });
    assert_eq!(first_difference(&plain, &flooded), None);
}

#[test]
fn swarm_sends_a_note_with_each_sound_and_ends_them_all_when_the_song_stops() {
    let tone = Tone::new(57.0);
    let mut plugin = tone.plugin("mode = 'swarm'");
    let mut track = plugin.activate(RATE, Mode::Offline);
    track.run(2.0).playing = Some(false);
    track.run(0.1);
    let (ons, offs): (Vec<&(usize, u16, bool)>, Vec<_>) = track.notes_out.iter().partition(|note| note.2);
    assert!(ons.len() > 1 && ons.len() == offs.len(), "{:?}", track.notes_out);
    assert!(first_sound(&track.output[0]).is_some_and(|first| first.abs_diff(ons[0].0) <= 1));
}
