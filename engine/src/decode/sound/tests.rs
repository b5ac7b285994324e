use std::cell::Cell;
use std::io::Cursor;

use super::*;
use crate::decode::damage::survives_damage;

const RATE: u32 = 8000;

fn read(bytes: &[u8]) -> Result<Recording, Cause> {
    decode(Window::new(&mut Cursor::new(bytes), bytes.len() as u64), &|_| Ok(()))
}

pub(super) fn samples(audio: &Audio, channel: usize) -> Vec<f32> {
    let mut samples = vec![0.0; audio.frames()];
    audio.read(channel, 0, &mut samples);
    samples
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &vec![0; body.len() % 2]].concat()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn format(tag: u32, channels: u32, bits: u32) -> Vec<u8> {
    words(&[tag | channels << 16, RATE, RATE * channels * bits / 8, (channels * bits / 8) | bits << 16])
}

fn wave(format: &[u8], data: &[u8], more: &[u8]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunk(b"fmt ", format)[..], &chunk(b"data", data), more].concat())
}

/// Every value fits in eight bits, so each depth holds it exactly.
fn ramp() -> impl Iterator<Item = i16> + Clone {
    (0..3000).map(|i| ((i * 37) as i8 as i16) << 8)
}

fn ramp_as<const N: usize>(bytes: fn(i16) -> [u8; N]) -> Vec<u8> {
    ramp().flat_map(bytes).collect()
}

fn clean() -> Vec<u8> {
    wave(&format(1, 1, 16), &ramp_as(i16::to_le_bytes), &[])
}

fn with_data_size(mut wave: Vec<u8>, size: u32) -> Vec<u8> {
    wave[40..44].copy_from_slice(&size.to_le_bytes());
    wave
}

fn aiff(codec: &[u8; 4], bits: u8, data: &[u8], more: &[u8]) -> Vec<u8> {
    let common = [&[0, 1, 0, 0, 0, 0, 0, bits, 0x40, 0x0B, 0xFA, 0, 0, 0, 0, 0, 0, 0][..], codec].concat();
    let size = (data.len() as u32 + 8).to_be_bytes();
    [b"FORM\0\0\0\0AIFCCOMM\0\0\0\x16", &common[..], more, b"SSND", &size, &[0; 8], data].concat()
}

fn wave64() -> Vec<u8> {
    let wide = |id: &[u8; 4], body: &[u8]| [id, &[7; 12][..], &(body.len() as u64 + 24).to_le_bytes(), body].concat();
    wide(b"riff", &[b"wave", &[7; 12][..], &wide(b"fmt ", &format(1, 1, 16)), &wide(b"data", &clean()[44..])].concat())
}

fn rf64() -> Vec<u8> {
    let sizes = chunk(b"ds64", &words(&[0, 0, 6000, 0, 3000, 0, 0]));
    [b"RF64\xFF\xFF\xFF\xFFWAVE", &sizes[..], &with_data_size(clean(), u32::MAX)[12..], b"junk"].concat()
}

fn assert_is_ramp(bytes: &[u8], case: usize) {
    let Recording { audio, info } = read(bytes).unwrap_or_else(|cause| panic!("case {case}: {cause}"));
    assert!(
        samples(&audio, 0).into_iter().eq(ramp().map(|s| f32::from(s) / 32768.0)),
        "case {case}: {}",
        audio.frames()
    );
    assert_eq!((audio.rate(), info.warning), (RATE, None), "case {case}");
}

#[test]
fn every_container_and_depth_gives_the_same_samples() {
    let extensible = [format(0xFFFE, 1, 24), words(&[22 | 24 << 16, 4, 1, 0, 0, 0])].concat();
    let rifx = b"RIFX\0\0\0\0WAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\x1F\x40\0\0\0\0\0\x02\0\x10data\0\0\x17\x70";
    let files = [
        wave(&format(1, 1, 8), &ramp_as(|s| [(s >> 8) as u8 ^ 0x80]), &[]),
        wave(&extensible, &ramp_as(|s| [0, 0, (s >> 8) as u8]), &[]),
        wave(&format(1, 1, 32), &ramp_as(|s| (i32::from(s) << 16).to_le_bytes()), &[]),
        wave(&format(1, 1, 64), &ramp_as(|s| (i64::from(s) << 48).to_le_bytes()), &[]),
        wave(&format(3, 1, 64), &ramp_as(|s| (f64::from(s) / 32768.0).to_le_bytes()), &[]),
        [&rifx[..], &ramp_as(i16::to_be_bytes)].concat(),
        aiff(b"sowt", 16, &ramp_as(i16::to_le_bytes), &[]),
        aiff(b"FL32", 32, &ramp_as(|s| (f32::from(s) / 32768.0).to_be_bytes()), &[]),
        aiff(b"42n1", 24, &ramp_as(|s| [0, s as u8, (s >> 8) as u8]), &[]),
        wave64(),
        rf64(),
    ];
    files.iter().enumerate().for_each(|(case, bytes)| assert_is_ramp(bytes, case));
}

#[test]
fn an_archive_is_refused_as_one_even_if_it_stores_sound_uncompressed() {
    let zip = [&b"PK\x03\x04"[..], &[0; 26], b"a.wav", &clean()].concat();
    let tar = [&[b'a'; 257][..], b"ustar", &[0; 250], &clean()].concat();
    for bytes in [zip, tar] {
        assert_eq!(read(&bytes).unwrap_err().to_string(), "not a sound file but an archive: unpack it first");
    }
}

#[test]
fn the_length_is_trusted_over_the_sizes_and_tags_are_never_heard() {
    let id3 = [&b"ID3\x03\0\0\0\0\x40\0"[..], &[0x55; 8192]].concat();
    let ape = [
        b"APETAGEX",
        &words(&[2000, 40, 1, 0xA000_0000, 0, 0, 7, 7])[..],
        b"APETAGEX",
        &words(&[2000, 40, 1, 0, 0, 0]),
    ]
    .concat();
    let old_tag = [&b"TAG"[..], &[b'x'; 125]].concat();
    let list = [chunk(b"LIST", b"INFOodd"), chunk(b"id3 ", &id3)].concat();
    for (case, tags) in [vec![], list, id3.clone(), old_tag.clone(), [ape, old_tag].concat()].iter().enumerate() {
        for size in [6000, 0, 100, u32::MAX] {
            assert_is_ramp(&[&with_data_size(clean(), size)[..], tags].concat(), case);
        }
    }
    assert_is_ramp(&[id3, clean()].concat(), 10);
    assert_is_ramp(&[clean(), vec![0; 9000]].concat(), 11);
    assert_is_ramp(&[&clean()[..36], b"note\x01\0\0\0x", &clean()[36..]].concat(), 12);
}

#[test]
fn a_truncated_file_plays_with_a_warning() {
    let Recording { audio, info } = read(&clean()[..1645]).unwrap();
    assert_eq!((audio.frames(), info.warning.as_deref()), (800, Some("cut short: only 0.10 s of it are there")));
}

/// Five pages of 0.2 s. Each packet is an Opus frame with no content.
fn ogg_pages() -> Vec<Vec<u8>> {
    let page = |number: u32, flags: u8, packets: &[&[u8]]| {
        let frames = 9600 * number.saturating_sub(1);
        let lengths: Vec<u8> = packets.iter().map(|packet| packet.len() as u8).collect();
        let header = [b"OggS\0", &[flags][..], &words(&[frames, 0, 1, number, 0]), &[packets.len() as u8]].concat();
        let mut page = [header, lengths, packets.concat()].concat();
        let divide = |sum: u32, _| (sum << 1) ^ ((sum >> 31) * 0x04C1_1DB7);
        let checksum = page.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ (u32::from(byte) << 24), divide));
        page[22..26].copy_from_slice(&checksum.to_le_bytes());
        page
    };
    let head = page(0, 2, &[b"OpusHead\x01\x01\0\0\x80\xBB\0\0\0\0\0"]);
    let sound = (2..7).map(|number| page(number, if number == 6 { 4 } else { 0 }, &[&[0xF8][..]; 10]));
    [head, page(1, 0, &[b"OpusTags\0\0\0\0\0\0\0\0"])].into_iter().chain(sound).collect()
}

#[test]
fn an_ogg_stream_that_breaks_off_anywhere_plays_with_a_warning() {
    let pages = ogg_pages();
    let whole = pages.concat();
    for bytes in [whole.clone(), [&whole[..], b"TAG", &[b'x'; 125]].concat()] {
        let Recording { audio, info } = read(&bytes).unwrap();
        assert_eq!((audio.frames(), info.warning), (48_000, None));
    }
    for lost in 1..=pages[6].len() {
        let warning = read(&whole[..whole.len() - lost]).unwrap().info.warning;
        assert_eq!(warning.as_deref(), Some("cut short: only 0.80 s of it are there"), "{lost}");
    }
}

#[test]
fn samples_that_are_not_numbers_become_silence() {
    let data = [0.5, f32::NAN, f32::INFINITY, -1e30, -2.0].map(f32::to_le_bytes);
    let Recording { audio, info } = read(&wave(&format(3, 1, 32), data.as_flattened(), &[])).unwrap();
    assert_eq!(samples(&audio, 0), [0.5, 0.0, 0.0, 0.0, -2.0]);
    assert!(info.warning.unwrap().starts_with("3 invalid samples"));
}

#[test]
fn surround_is_mixed_to_stereo_without_its_bass_channel() {
    let five_one = [format(0xFFFE, 6, 32), words(&[22 | 32 << 16, 0x3F, 3, 0, 0, 0])].concat();
    let each_in_turn: Vec<u8> = (0..36).flat_map(|i| f32::from(i % 7 == 0).to_le_bytes()).collect();
    let Recording { audio, info } = read(&wave(&five_one, &each_in_turn, &[])).unwrap();
    let percent = |channel| samples(&audio, channel).iter().map(|s| (s * 100.0).round()).collect::<Vec<_>>();
    assert_eq!([percent(0), percent(1)], [[41.0, 0.0, 29.0, 0.0, 29.0, 0.0], [0.0, 41.0, 29.0, 0.0, 0.0, 29.0]]);
    assert_eq!(info.channels, 6);
}

fn marked() -> Vec<u8> {
    let cues = chunk(b"cue ", &words(&[2, 1, 0, 0, 0, 0, 2000, 2, 0, 0, 0, 0, 400]));
    let notes =
        [b"adtl", &chunk(b"labl", b"\x02\0\0\0caf\xE9\0")[..], &chunk(b"ltxt", &words(&[2, 400, 0, 0, 0]))].concat();
    let sampler = chunk(b"smpl", &words(&[0, 0, 0, 60, 0, 0, 0, 1, 0, 9, 0, 1000, 1599, 0, 0]));
    let acid = chunk(b"acid", &words(&[0, 0, 0, 1, 0x0004_0004, 159f32.to_bits()]));
    wave(&format(1, 1, 16), &clean()[44..], &[cues, chunk(b"LIST", &notes), sampler, acid].concat())
}

#[test]
fn cues_regions_loops_and_tempo_are_read() {
    let marker = |start, end, label: &str| Marker { start, end, label: label.to_owned() };
    let info = read(&marked()).unwrap().info;
    assert_eq!(
        info.markers,
        [marker(0.05, Some(0.1), "café"), marker(0.125, Some(0.2), "loop"), marker(0.25, None, "")]
    );
    assert_eq!((info.beats, info.tempo), (Some(1), Some(160.0)));
    let marks = b"MARK\0\0\0\x14\0\x02\0\x01\0\0\x07\xD0\x02hi\0\0\x02\0\0\x01\x90\x01a";
    let info = read(&aiff(b"NONE", 16, &clean()[44..], marks)).unwrap().info;
    assert_eq!(info.markers, [marker(0.05, None, "a"), marker(0.25, None, "hi")]);
}

#[test]
fn a_header_that_claims_terabytes_allocates_only_what_is_there() {
    let mut bytes = rf64();
    bytes[28..36].copy_from_slice(&(8u64 << 40).to_le_bytes());
    let most = Cell::new(0);
    let guard = |bytes| {
        most.set(most.get().max(bytes));
        Ok(())
    };
    decode(Window::new(&mut Cursor::new(&bytes), bytes.len() as u64), &guard).unwrap();
    assert!((6000..=bytes.len()).contains(&most.get()), "{most:?}");
}

#[test]
fn audio_takes_no_more_room_than_its_source_depth() {
    for bits in [8, 16, 24, 32] {
        assert_eq!(read(&wave(&format(1, 2, bits), &[1; 2400], &[])).unwrap().audio.bytes(), 2400);
    }
}

#[test]
fn lossy_sound_keeps_its_overshoots_and_quiet_tails() {
    let wanted: Vec<f32> = (0..3000).map(|i| 1.4 * (-0.004 * i as f32).exp() * (i as f32).cos()).collect();
    let shape = sink::Shape { rate: RATE, channels: 1, speakers: 0 };
    let mut sink = sink::Sink::new(shape, sink::Depth::Lossy, &|_| Ok(())).unwrap();
    wanted.chunks(700).for_each(|block| sink.push(&mut [block.to_vec()]).unwrap());
    let audio = sink.finish().unwrap().audio;
    for (i, (got, wanted)) in samples(&audio, 0).into_iter().zip(wanted).enumerate() {
        assert!((got - wanted).abs() < 1e-4 * (-0.004 * i as f32).exp(), "{i}");
    }
    assert_eq!(audio.bytes(), 6000);
}

#[test]
fn no_damage_makes_a_parser_panic() {
    let short = |bytes: Vec<u8>| bytes[..300].to_vec();
    let marked = [&with_data_size(marked(), 100)[..144], &marked()[6044..]].concat();
    let boxed = |id: &[u8; 4], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), id, body].concat();
    let media = boxed(b"mdia", &[boxed(b"hdlr", b"\0\0\0\0\0\0\0\0soun"), boxed(b"mdhd", &[1; 24])].concat());
    let track = boxed(b"trak", &[media, boxed(b"edts", &boxed(b"elst", &[1; 28]))].concat());
    let movie = [boxed(b"ftyp", b"M4A "), boxed(b"moov", &[boxed(b"mvhd", &[1; 24]), track].concat())].concat();
    let description = [b"lpcm", [2u32, 2, 1, 1, 16].map(u32::to_be_bytes).as_flattened()].concat();
    let caf = [
        b"caff\0\x01\0\0desc",
        &32u64.to_be_bytes()[..],
        &8000f64.to_be_bytes(),
        &description,
        b"data",
        &[0xFF; 12],
        &clean()[44..],
    ]
    .concat();
    assert_is_ramp(&caf, 0);
    for sample in [
        short(caf),
        aiff(b"ima4", 16, &[9; 99], &[]),
        marked,
        short(rf64()),
        short(wave64()),
        aiff(b"ulaw", 16, &[9; 99], b"MARK\0\0\0\x0A\0\x01\0\x01\0\0\0\x09\x01a"),
    ] {
        survives_damage(&sample, |bytes| match read(bytes) {
            Ok(recording) => assert!(samples(&recording.audio, 0).iter().all(|sample| sample.is_finite())),
            Err(cause) => assert!(!cause.to_string().is_empty()),
        });
    }
    survives_damage(&movie, |bytes| {
        let edit = mp4::edit(&mut Window::new(&mut Cursor::new(bytes), bytes.len() as u64));
        assert!(edit.map(|edit| edit.frames(RATE)).is_none_or(|kept| kept.start <= kept.end));
    });
}
