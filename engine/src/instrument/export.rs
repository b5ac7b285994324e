//! Scores into a patch, and their performance out of it.

use std::io::{self, BufWriter};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Block, Handle, Patch};
use crate::control::{Transport, params};
use crate::decode::{Cause, Draft, Error, Midi, read_audio, read_text};

const RATE: u32 = 48_000;
const BLOCK: usize = 256;
/// For the last note's release.
const TAIL_SECONDS: f64 = 0.5;
/// What a WAV file can hold at this rate, rounded down.
const LONGEST_SECONDS: f64 = 3.0 * 3600.0;

impl Patch {
    /// Chooses Score mode, and gives it a MIDI file, a `.txt` file of phonemes or a recording to perform.
    pub fn load_score(&mut self, path: &Path) -> Result<(), Error> {
        let (score, target) = (&mut self.modes.score, params::score::TARGET);
        let kind = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "txt" => {
                score.phonemes = read_text(path)?.trim().to_owned();
                "speech"
            }
            ending => match score.load_midi(path) {
                Ok(()) if target.spec().text(self.params.get(target)) == "speech" => "speech",
                Ok(()) => "notes",
                Err(error) if ["mid", "midi", "rmi", "smf"].contains(&ending) => return Err(error),
                Err(_) => {
                    read_audio(path)?;
                    score.audio = std::path::absolute(path).map_err(|error| Error::new(path, error))?;
                    "audio"
                }
            },
        };
        for (param, choice) in [(params::MODE, "score"), (target, kind)] {
            self.params.set(param, param.spec().parse(choice).unwrap_or_default());
        }
        Ok(())
    }

    /// Writes the score's performance at its own tempos to a WAV file, whole or not at all. It blocks until then.
    pub fn export_score(&self, path: &Path, cancelled: &AtomicBool) -> Result<(), Error> {
        let fail = |cause: Cause| Error::new(path, cause);
        let go_on = || if cancelled.load(Ordering::Relaxed) { Err(fail(Cause::Cancelled)) } else { Ok(()) };
        let unwritten = |error: hound::Error| fail(io::Error::other(error).into());
        let handle = Handle::default();
        handle.set_patch(self.clone());
        let mut instrument = handle.activate(RATE.into(), &self.params).map_err(|error| fail(error.into()))?;
        while !handle.wait(Duration::from_millis(50)) {
            go_on()?;
        }
        let song = handle.scene().and_then(|scene| scene.song().cloned()).filter(|song| song.seconds < LONGEST_SECONDS);
        let song =
            song.ok_or_else(|| fail(Cause::Limit("there must be a score, of up to three hours, to export".into())))?;

        let (draft, file) = Draft::new(path)?;
        let format = hound::WavSpec {
            channels: 2,
            sample_rate: RATE,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut wav = hound::WavWriter::new(BufWriter::new(file), format).map_err(unwritten)?;
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        for start in (0..((song.seconds + TAIL_SECONDS) * f64::from(RATE)) as usize).step_by(BLOCK) {
            go_on()?;
            let transport = transport(&song, start as f64 / f64::from(RATE));
            instrument.process(Block {
                output: [&mut left, &mut right],
                sidechain: None,
                events: &[],
                transport,
                offline: true,
            });
            let mut samples = left.iter().zip(&right).flat_map(|(&left, &right)| [left, right]);
            samples.try_for_each(|sample| wav.write_sample(sample)).map_err(unwritten)?;
        }
        wav.finalize().map_err(unwritten)?;
        draft.commit()
    }
}

fn transport(song: &Midi, seconds: f64) -> Transport {
    let (tempo, beats) = (Some(song.tempo_at(seconds).bpm), Some(song.beats_at(seconds)));
    Transport { playing: true, tempo, beats, seconds: Some(seconds), ..Transport::default() }
}
