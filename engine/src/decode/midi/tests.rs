use super::*;
use crate::decode::damage::survives_damage;

const END: &[u8] = &[0, 0xFF, 0x2F, 0];
/// Two notes of one beat each at 96 ticks a beat, the second by running status after a text event.
const NOTES: &[u8] = &[0, 0x91, 60, 100, 96, 60, 0, 0, 0xFF, 1, 1, b'x', 0, 62, 90, 96, 0x81, 62, 0];

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06\0", &[format, 0, tracks.len() as u8][..], &division].concat();
    for track in tracks {
        bytes.extend([b"MTrk", &(track.len() as u32 + 4).to_be_bytes(), *track, END].concat());
    }
    bytes
}

fn notes(bytes: &[u8]) -> Vec<(u8, f64, f64)> {
    Midi::parse(bytes).unwrap().notes.iter().map(|note| (note.pitch, note.start, note.end)).collect()
}

#[test]
fn files_as_tools_save_them_hold_every_note() {
    let clean = file(0, [0, 96], &[NOTES]);
    let with_length = |length: u8| [&clean[..21], &[length], &clean[22..]].concat();
    for bytes in [
        clean.clone(),
        with_length(0),
        with_length(9),
        with_length(200),
        [&clean[..], &[0x1A; 40]].concat(),
        [b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &clean[..], b"LIST\x04\0\0\0INFO"].concat(),
        file(0, [0, 96], &[&[&NOTES[..7], END, &NOTES[7..]].concat()]),
        file(0, [-24i8 as u8, 8], &[NOTES]),
        file(2, [0, 96], &[&NOTES[..7], &[0, 0x90, 62, 90, 96, 62, 0]]),
    ] {
        assert_eq!(notes(&bytes), [(60, 0.0, 0.5), (62, 0.5, 1.0)], "{bytes:?}");
    }
}

#[test]
fn a_key_struck_more_often_than_let_go_does_not_hang() {
    let played = |velocities: &[u8]| {
        let track: Vec<u8> = velocities.iter().flat_map(|&velocity| [96, 0x90, 60, velocity]).collect();
        let bytes = file(0, [0, 96], &[&[&track[..], &[96, 0xB0, 1, 0]].concat()]);
        notes(&bytes).into_iter().map(|(_, start, end)| (start, end)).collect::<Vec<_>>()
    };
    assert_eq!(played(&[9, 9, 0]), [(0.5, 1.5), (1.0, 1.5)]);
    assert_eq!(played(&[9, 9, 0, 0]), [(0.5, 1.5), (1.0, 2.0)]);
    assert_eq!(played(&[0, 9, 9, 0, 9, 0, 9]), [(1.0, 2.0), (1.5, 2.0), (2.5, 3.0), (3.5, 4.0)]);
}

#[test]
fn drums_are_removed_only_from_a_song_with_other_parts() {
    let drums: &[u8] = &[0, 0x99, 36, 100, 96, 36, 0];
    let left = |tracks: &[&[u8]]| {
        let mut midi = Midi::parse(&file(1, [0, 96], tracks)).unwrap();
        (midi.remove_drums(), midi.events.len())
    };
    assert_eq!(
        [left(&[drums, NOTES]), left(&[drums]), left(&[drums, NOTES, &[0, 0xB0, 100, 6]])],
        [(1, 4), (0, 2), (0, 7)]
    );
}

#[test]
fn a_tempo_track_times_the_others() {
    let slower = [0, 0xFF, 0x58, 4, 6, 3, 24, 8, 96, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40];
    let midi = Midi::parse(&file(1, [0, 96], &[&slower, NOTES])).unwrap();
    let second = Note { start: 0.5, end: 1.5, start_beats: 1.0, end_beats: 2.0, pitch: 62, velocity: 90, channel: 1 };
    assert_eq!(midi.notes[1], second);
    assert_eq!(midi.events[1].message, [0x81, 60, 0]);
    assert_eq!((midi.tempo_at(0.7).bpm, midi.beats_at(2.5), midi.seconds_at(3.0)), (60.0, 3.0, 2.5));
    assert_eq!(midi.metres, [Metre { seconds: 0.0, beats: 0.0, numerator: 6, denominator: 8 }]);
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let whole = file(1, [0, 96], &[NOTES, NOTES]);
    for length in 0..whole.len() {
        assert!(Midi::parse(&whole[..length]).is_err(), "{length}");
    }
}

#[test]
fn a_file_that_claims_more_tracks_than_it_has_plays_with_a_warning() {
    let mut bytes = file(1, [0, 96], &[NOTES]);
    bytes[11] = 3;
    let (midi, damage) = Midi::parse_leniently(&bytes).unwrap();
    assert_eq!((midi.notes.len(), damage.unwrap().to_string()), (2, "damaged: it ends after 1 of its 3 tracks".into()));
    assert!(Midi::parse_leniently(&bytes[..14]).is_err());
}

#[test]
fn no_damage_makes_it_panic() {
    survives_damage(&file(1, [0, 96], &[&[0, 0xFF, 0x51, 3, 7, 0, 0, 0, 0xF0, 1, 0xF7], NOTES]), |bytes| {
        let notes = Midi::parse(bytes).map(|midi| midi.notes).unwrap_or_default();
        assert!(notes.iter().all(|note| note.start <= note.end && note.end.is_finite() && note.pitch < 128));
    });
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_files_are_read_whole() {
    let data = std::path::PathBuf::from(std::env::var_os("BOWERBIRD_DATA").unwrap());
    let awkward = |name: &str| notes(&std::fs::read(data.join("awkward").join(name)).unwrap());
    for name in ["riff-wrapped.rmi", "running-status-after-meta.mid", "smpte-time.mid", "track-length-too-long.mid"] {
        assert_eq!(awkward(name), awkward("clean.mid"), "{name}");
    }
    let folders = ["midi", "formats/smf-jazzsoft"].map(|folder| data.join(folder).read_dir().unwrap());
    for path in folders.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        // An independent parser is the reference, on the files that it takes.
        let bytes = std::fs::read(&path).unwrap();
        let Ok(reference) = midly::Smf::parse(&bytes) else { continue };
        let messages =
            reference.tracks.iter().flatten().filter(|e| matches!(e.kind, midly::TrackEventKind::Midi { .. }));
        assert_eq!(read_midi(&path).unwrap().events.len(), messages.count(), "{path:?}");
    }
}
