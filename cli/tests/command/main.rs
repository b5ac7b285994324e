//! The command, run as a user runs it. Each module is one subcommand.

mod analyze;
mod export;
mod files;
mod list;
mod preset;
mod render;
mod score;
mod timing;

use std::f32::consts::TAU;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use serde_json::Value;
use tempfile::TempDir;

/// A folder to work in. The cache, the settings and the user's presets are in its `home`.
struct Desk(TempDir);

struct Outcome {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Desk {
    /// It holds `tones/a.wav` and `tones/e.wav`: a second of A3 and of E4, at 44.1 kHz.
    fn new() -> Self {
        let desk = Self(bowerbird_engine::scratch::folder());
        fs::create_dir(desk.path("tones")).unwrap();
        for (name, hertz) in [("tones/a.wav", 220.0), ("tones/e.wav", 329.63)] {
            desk.write_wav(name, (0..44_100).map(|index| 0.5 * (TAU * hertz * index as f32 / 44_100.0).sin()));
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write_wav(&self, name: &str, samples: impl IntoIterator<Item = f32>) {
        let spec =
            WavSpec { channels: 1, sample_rate: 44_100, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let mut writer = WavWriter::create(self.path(name), spec).unwrap();
        samples.into_iter().for_each(|sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
    }

    /// Its format, and its left channel.
    fn read_wav(&self, name: &str) -> (WavSpec, Vec<f32>) {
        let reader = WavReader::open(self.path(name)).unwrap();
        (reader.spec(), reader.into_samples().step_by(2).map(Result::unwrap).collect())
    }

    fn read_json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    /// The call is split at its spaces.
    fn command(&self, call: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bowerbird"));
        command.envs(["BOWERBIRD_CACHE", "BOWERBIRD_CONFIG"].map(|it| (it, self.path("home"))));
        command.args(call.split_whitespace()).current_dir(&self.0);
        command
    }

    fn run(&self, call: &str) -> Outcome {
        let output = self.command(call).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Outcome { status: output.status.code(), out, err }
    }

    fn succeeds(&self, call: &str) -> Outcome {
        let outcome = self.run(call);
        assert_eq!(outcome.status, Some(0), "{call}: {}", outcome.err);
        outcome
    }

    fn fails(&self, call: &str, status: i32, message: &str) {
        let outcome = self.run(call);
        assert_eq!(outcome.status, Some(status), "{call}: {}", outcome.err);
        assert!(outcome.err.contains(message), "{call}: {}", outcome.err);
    }
}

#[test]
fn a_wrong_call_exits_with_2_and_says_what_would_be_right() {
    let desk = Desk::new();
    for (call, message) in [
        ("", "Usage"),
        ("analyze", "<PATH>"),
        ("analyze tones --segment bars", "silence, onset"),
        ("render", "--output"),
        ("render -o x.wav --set mode=drums", "keys, map, jam"),
        ("render -o x.wav --set loudness=1", "reactivity"),
        ("render -o x.wav --set gain", "ID=VALUE"),
        ("render -o x.wav --seconds nan", "a number"),
        ("render -o x.wav --block 0", "1..="),
        ("render -o tones/a.wav --audio tones/../tones/a.wav", "overwritten"),
        ("render -o tones/a.wav --trace tones/a.wav", "overwritten"),
        ("preset -o x.json", ".toml or .vstpreset"),
    ] {
        desk.fails(call, 2, message);
    }
}
