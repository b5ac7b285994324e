use std::fs;

use hound::{SampleFormat, WavSpec};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::Desk;

/// It also holds `tune.mid`: a note on each of four beats, at 120 BPM for two and then at 90.
fn desk_with_tune() -> Desk {
    let event = |ticks: u32, kind| TrackEvent { delta: ticks.into(), kind };
    let key = |key: u8, velocity: u8| TrackEventKind::Midi {
        channel: 0.into(),
        message: MidiMessage::NoteOn { key: key.into(), vel: velocity.into() },
    };
    let mut track: Vec<_> =
        [57, 64, 59, 66].into_iter().flat_map(|it| [event(0, key(it, 100)), event(96, key(it, 0))]).collect();
    track.insert(4, event(0, TrackEventKind::Meta(MetaMessage::Tempo(666_667.into()))));
    track.push(event(0, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
    let (desk, header) = (Desk::new(), Header::new(Format::SingleTrack, Timing::Metrical(96.into())));
    Smf { header, tracks: vec![track] }.save(desk.path("tune.mid")).unwrap();
    desk
}

#[test]
fn the_drum_part_of_a_song_is_left_out_of_a_tune_and_no_note_hangs() {
    let desk = Desk::new();
    let track = [0, 0x90, 57, 99, 0, 0x99, 36, 99, 48, 36, 0, 48, 0x90, 57, 99, 96, 57, 0, 0x83, 0, 0xFF, 0x2F, 0];
    fs::write(desk.path("song.mid"), [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x17"[..], &track].concat()).unwrap();
    let call = "render --corpus tones/a.wav --midi song.mid --picks picks.json -o out.wav";
    assert!(desk.succeeds(call).err.contains("song.mid: the drum part on channel 10 is left out"));
    assert_eq!(pick_times(&desk), [0.0, 0.5]);
    assert!(desk.read_wav("out.wav").1[60_000..].iter().all(|sample| sample.abs() < 1e-5));
    assert_eq!(desk.succeeds(&format!("{call} --set key_layout=spread")).err, "");
    assert_eq!(pick_times(&desk), [0.0, 0.0, 0.5]);
}

fn pick_times(desk: &Desk) -> Vec<f64> {
    let picks = desk.read_json("picks.json");
    picks.as_array().unwrap().iter().map(|pick| (pick["time"].as_f64().unwrap() * 1000.0).round() / 1000.0).collect()
}

#[test]
fn a_midi_file_is_played_by_its_tempo_map_until_the_sound_has_ended() {
    let desk = desk_with_tune();
    let outcome =
        desk.succeeds("render --corpus tones --midi tune.mid --set release=0.5 --picks picks.json -o out.wav");
    assert_eq!(outcome.out, "");
    let (spec, left) = desk.read_wav("out.wav");
    assert_eq!(
        spec,
        WavSpec { channels: 2, sample_rate: 48_000, bits_per_sample: 32, sample_format: SampleFormat::Float }
    );
    assert_eq!(pick_times(&desk), [0.0, 0.5, 1.0, 1.667]);
    assert!((2.83..2.87).contains(&(left.len() as f64 / 48_000.0)), "{}", left.len());
    assert!(left[left.len() - 256..].iter().all(|sample| sample.abs() < 1e-3));
}

#[test]
fn a_tempo_replaces_the_map_and_seconds_is_exact() {
    let desk = desk_with_tune();
    desk.succeeds(
        "render --corpus tones --midi tune.mid --tempo 240 --seconds 0.6 --rate 44100 --picks picks.json -o out.wav",
    );
    assert_eq!((pick_times(&desk), desk.read_wav("out.wav").1.len()), (vec![0.0, 0.25, 0.5], 26_460));
}

#[test]
fn a_pick_names_its_unit_its_target_and_each_rules_share_of_its_cost() {
    let desk = desk_with_tune();
    desk.succeeds("render --corpus tones --segment whole --midi tune.mid --picks picks.json -o out.wav");
    for (pick, key) in desk.read_json("picks.json").as_array().unwrap().iter().zip([57.0, 64.0, 59.0, 66.0]) {
        let number = |pointer| pick.pointer(pointer).and_then(|value| value.as_f64()).expect(pointer);
        assert_eq!((number("/target/pitch"), number("/start"), number("/duration")), (key, 0.0, 1.0));
        assert_eq!(number("/unit"), number("/file"));
        assert!((number("/descriptors/pitch") + number("/transpose") - key).abs() < 1e-3);
        let shares: f64 = pick["costs"].as_object().unwrap().values().map(|share| share.as_f64().unwrap()).sum();
        assert!((shares - number("/cost")).abs() <= 1e-4 * shares.max(1.0), "{pick}");
    }
}

#[test]
fn the_bytes_are_the_same_at_any_block_size() {
    let desk = desk_with_tune();
    for setup in ["--set mode=keys", "--set mode=map", "--set mode=swarm", "--set mode=mosaic --audio tones/e.wav"] {
        let [first, rest @ ..] = [1000, 1, 64].map(|block| {
            desk.succeeds(&format!(
                "render --corpus tones {setup} --midi tune.mid --block {block} --picks p.json -o o.wav"
            ));
            ["o.wav", "p.json"].map(|name| fs::read(desk.path(name)).unwrap())
        });
        assert!(rest.iter().all(|other| *other == first), "{setup}");
    }
}

#[test]
fn with_audio_the_render_is_exactly_as_long_as_it() {
    let desk = Desk::new();
    desk.succeeds("render --corpus tones --set mode=mosaic --audio tones/a.wav --rate 32000 -o out.wav");
    assert_eq!(desk.read_wav("out.wav").1.len(), 32_000);
}

#[test]
fn a_mode_that_always_runs_still_comes_to_an_end() {
    let desk = Desk::new();
    desk.succeeds("render --corpus tones --set mode=map --set run=always --rate 8000 -o out.wav");
    assert!((16 * 8000..19 * 8000).contains(&desk.read_wav("out.wav").1.len()));
}

#[test]
fn a_silent_render_says_what_the_mode_needs() {
    let desk = Desk::new();
    assert!(desk.succeeds("render --corpus tones --seconds 0.1 --picks picks.json -o out.wav").err.contains("--midi"));
    assert_eq!(pick_times(&desk), [0.0; 0]);
}

#[test]
fn a_render_that_fails_exits_with_1_and_leaves_the_old_file() {
    let desk = Desk::new();
    desk.write_wav("silence.wav", [0.0; 44_100]);
    fs::write(desk.path("out.wav"), "precious").unwrap();
    let files_before = desk.path("").read_dir().unwrap().count();
    desk.fails("render -o out.wav --corpus tones --corpus gone", 1, "gone: no such file");
    desk.fails("render -o out.wav --corpus silence.wav", 1, "silence.wav: no units");
    desk.fails("render -o out.wav --corpus tones --midi tones/a.wav", 1, "a.wav: not a MIDI file");
    desk.fails("render -o out.wav --corpus tones --seconds 100000", 1, "out.wav: a WAV file holds at most");
    desk.fails("render -o tones --corpus tones/a.wav", 1, "tones: ");
    assert_eq!(fs::read(desk.path("out.wav")).unwrap(), b"precious");
    let files = desk.path("").read_dir().unwrap().flatten().filter(|file| file.file_name() != "home");
    assert_eq!(files.count(), files_before, "no draft is left");
}
