//! Real files against independent references: their clean twins, their published values, and ffmpeg.

use std::path::PathBuf;
use std::process::Command;

use super::tests::samples;
use super::*;

fn data(folder: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("BOWERBIRD_DATA").expect("BOWERBIRD_DATA is not set")).join(folder)
}

fn files(folder: &Path, endings: &str) -> Vec<PathBuf> {
    let paths = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let has_ending =
        |path: &PathBuf| endings.split(' ').any(|e| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(e)));
    paths.filter(has_ending).filter(|path| !path.ends_with("._clean.wav")).collect()
}

/// The error's level against the reference's, in dB, over the length they share.
fn error_db(got: &[f32], reference: &[f32]) -> f64 {
    let energy = |value: fn(f32, f32) -> f32| {
        got.iter().zip(reference).map(|(&a, &b)| f64::from(value(a, b)).powi(2)).sum::<f64>()
    };
    10.0 * (energy(|a, b| a - b) / energy(|_, b| b).max(1e-9)).log10()
}

fn ffmpeg(input: &Path, arguments: &str, output: &Path) -> Option<Vec<u8>> {
    let mut command = Command::new("ffmpeg");
    // Its own Opus decoder resamples speech otherwise than the reference one.
    if input.ends_with("speech.opus") {
        command.args(["-c:a", "libopus", "-request_sample_fmt", "flt"]);
    }
    let result = command.args(["-v", "error", "-i"]).arg(input).args(arguments.split(' ')).arg(output).output();
    Some(result.expect("this test needs ffmpeg")).filter(|result| result.status.success()).map(|result| result.stdout)
}

/// What is wrong with our decoding of a file, if anything.
fn fault(path: &Path) -> Option<String> {
    let Recording { audio, info } = match read_audio(path) {
        Ok(recording) => recording,
        Err(error) => return Some(error.to_string()),
    };
    let mix = if info.channels > 2 { " -ac 2" } else { "" };
    let raw = ffmpeg(path, &format!("-vn -f f32le{mix}"), Path::new("-"))?;
    let last = audio.channels() - 1;
    let mut reference: Vec<f32> =
        raw.as_chunks().0.iter().skip(last).step_by(last + 1).map(|&b| f32::from_le_bytes(b)).collect();
    let got = samples(&audio, last);
    if info.channels > 2 {
        // Mixing down leaves the overall level to taste.
        let size = |samples: &[f32]| samples.iter().map(|s| s * s).sum::<f32>().sqrt().max(1e-9);
        let gain = size(&got) / size(&reference);
        reference.iter_mut().for_each(|sample| *sample *= gain);
    }
    // ffmpeg leaves in the padding at the end of MP4 and drops a little of Vorbis's last block. Each AAC decoder has its
    // own substitute for noise.
    let (slack, limit) = match path.extension().and_then(|ending| ending.to_str()) {
        Some("m4a" | "aac") => (2112, -20.0),
        Some("mp4" | "ogg") => (960, -60.0),
        _ => (0, -60.0),
    };
    let error = error_db(&got, &reference);
    let is_right = got.len().abs_diff(reference.len()) <= slack && error < limit && info.warning.is_none();
    (!is_right)
        .then(|| format!("{path:?}: {} of {} frames, {error:.0} dB, {:?}", got.len(), reference.len(), info.warning))
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn awkward_files_equal_their_clean_twin() {
    let clean = samples(&read_audio(&data("awkward/clean.wav")).unwrap().audio, 0);
    for path in files(&data("awkward"), "wav aif") {
        let Recording { audio, info } = read_audio(&path).unwrap();
        let limit = if path.ends_with("ogg-inside.wav") { -20.0 } else { f64::NEG_INFINITY };
        assert_eq!((audio.frames(), audio.rate(), info.warning), (clean.len(), 44_100, None), "{path:?}");
        assert!(error_db(&samples(&audio, 0), &clean) <= limit, "{path:?}");
    }
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn aiff_files_hold_their_published_values() {
    for path in files(&data("formats/aiff-toisto"), "aiff aifc") {
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap();
        let number = |key: &str| json[key].as_f64().unwrap();
        let is_usable = (1000.0..=768_000.0).contains(&number("sampleRate")) && number("samplesPerChannel") > 0.0;
        let read = read_audio(&path);
        assert_eq!(read.is_ok(), is_usable, "{path:?}");
        let Ok(Recording { audio, info }) = read else { continue };
        let shape = [f64::from(audio.rate()), info.channels as f64, audio.frames() as f64];
        assert_eq!(shape, ["sampleRate", "channels", "samplesPerChannel"].map(|key| number(key).round()), "{path:?}");
        assert_eq!(info.markers.len(), json["chunks"]["markers"].as_array().map_or(0, Vec::len), "{path:?}");
        let full = 128.0 * 256f64.powf((number("sampleSize") / 8.0).ceil() - 1.0);
        let (scale, centre) = match json["codec"].as_str().unwrap() {
            "pcm_bef" => (1.0, 0.0),
            "pcm_beu" => (full, 1.0),
            _ => (full, 0.0),
        };
        for (channel, values) in
            json["startSamples"].as_array().unwrap().iter().enumerate().filter(|_| info.channels <= 2)
        {
            for (got, value) in samples(&audio, channel).into_iter().zip(values.as_array().unwrap()) {
                let wanted = value.as_f64().map_or(0.0, |value| value / scale - centre);
                assert!((f64::from(got) - wanted).abs() < 1e-5, "{path:?}: {got} for {wanted}");
            }
        }
    }
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn public_test_files_decode_as_ffmpeg_does() {
    let mut paths = files(&data("formats"), "wav w64 caf flac mp3 ogg opus m4a aac");
    // ffmpeg misreads this one, so its little-endian twin stands in.
    let [big, little] =
        ["be", "le"].map(|order| data(&format!("formats/wav-scipy/test-8000Hz-{order}-3ch-5S-24bit.wav")));
    assert_eq!(read_audio(&big).unwrap(), read_audio(&little).unwrap());
    paths.retain(|path| *path != big);
    let faults: Vec<String> = paths.iter().filter_map(|path| fault(path)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// One recording in every codec and container that the public files lack.
fn encodings(folder: &Path) -> Vec<PathBuf> {
    let encode = |(name, options): (&str, &str)| {
        let path = folder.join(name);
        ffmpeg(&data("awkward/clean.wav"), options, &path).map(|_| path)
    };
    let all = [
        ("ms.wav", "-ac 2 -c:a adpcm_ms"),
        ("ima.wav", "-c:a adpcm_ima_wav"),
        ("alaw.wav", "-c:a pcm_alaw"),
        ("ima4.aifc", "-ac 2 -c:a adpcm_ima_qt"),
        ("ulaw.aifc", "-c:a pcm_mulaw"),
        ("ulaw.caf", "-c:a pcm_mulaw"),
        ("s8.caf", "-c:a pcm_s8"),
        ("24.caf", "-c:a alac -sample_fmt s32p"),
        ("speech.opus", "-b:a 12k -application voip"),
        ("surround.opus", "-ac 6"),
        ("opus.mp4", "-c:a libopus"),
        ("vorbis.ogg", "-ac 2"),
        ("flac.oga", "-c:a flac"),
        ("lossless.flac", "-ac 2"),
        ("flac.mka", "-c:a flac"),
        ("tagged.mp3", "-metadata title=tom -write_id3v1 1"),
        ("aac.m4a", "-b:a 192k"),
    ];
    all.into_iter().filter_map(encode).collect()
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn other_codecs_decode_as_ffmpeg_does() {
    let folder = crate::scratch::folder();
    let faults: Vec<String> = encodings(folder.path()).iter().filter_map(|path| fault(path)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for name in ["aac.m4a", "tagged.mp3", "vorbis.ogg"] {
        let audio = read_audio(&folder.path().join(name)).unwrap().audio;
        assert_eq!((audio.frames(), audio.bytes() / audio.channels()), (22_050, 44_100), "{name}");
    }
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn compressed_streams_play_to_their_end_whatever_their_headers_say() {
    let folder = crate::scratch::folder();
    let encode = |name: &str, options: &str| {
        ffmpeg(&data("awkward/clean.wav"), options, &folder.path().join(name)).unwrap();
        std::fs::read(folder.path().join(name)).unwrap()
    };
    let old_tag = [&b"TAG"[..], &[b'x'; 125]].concat();
    for (bytes, seconds) in [
        (encode("joined.mp3", "-ac 2").repeat(2), 1.0..1.1),
        // With no header, a length guessed from the first packets is far too short for this one, and too long for the next.
        (encode("fading.mp3", "-q:a 0 -write_xing 0 -af apad=pad_dur=4"), 4.5..4.6),
        (encode("late.mp3", "-q:a 0 -write_xing 0 -af adelay=1000"), 1.5..1.6),
        (encode("late.aac", "-af adelay=1000"), 1.5..1.6),
        ([encode("a.ogg", "-ac 1"), encode("b.ogg", "-ac 1")].concat(), 1.0..1.001),
        ([encode("tagged.flac", "-ac 1"), old_tag].concat(), 0.5..0.501),
    ] {
        std::fs::write(folder.path().join("file"), bytes).unwrap();
        let Recording { audio, info } = read_audio(&folder.path().join("file")).unwrap();
        assert!(
            seconds.contains(&audio.seconds()) && info.warning.is_none(),
            "{seconds:?}: {} s, {info:?}",
            audio.seconds()
        );
    }
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn damaged_compressed_files_are_refused_or_played() {
    let folder = crate::scratch::folder();
    let damaged = folder.path().join("damaged");
    for path in encodings(folder.path()) {
        crate::decode::damage::survives_damage(&std::fs::read(&path).unwrap(), |bytes| {
            std::fs::write(&damaged, bytes).unwrap();
            let frames = read_audio(&damaged).map_or(0, |recording| recording.audio.frames());
            assert!(frames < 4_000_000, "{path:?} grew to {frames} frames");
        });
    }
}
