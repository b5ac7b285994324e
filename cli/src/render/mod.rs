//! `bowerbird render`: a host that plays one song through the instrument into a WAV file.

mod host;
mod picks;
mod sidechain;
mod song;
mod wav;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bowerbird_engine::control::params::keys;
use bowerbird_engine::instrument::{Handle, Patch, Scene};
use bowerbird_engine::mode::KeysView;
use clap::{Args, value_parser};

use self::host::{Host, Length};
use self::picks::PickLog;
use self::sidechain::Sidechain;
use self::song::Song;
use self::wav::Wav;
use crate::report::{self, WrongCall};
use crate::setup::{self, Setup};

/// How long the song is when nothing says: eight bars at the usual tempo.
const USUAL_SECONDS: f64 = 16.0;

/// Plays the instrument into a WAV file
///
/// It acts as a host whose transport runs from bar 1, and writes stereo 32-bit float with any latency removed.
/// The same call gives the same bytes, whatever the block size.
#[derive(Args)]
pub struct Render {
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,

    /// A MIDI file to play
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,

    /// A recording to feed to the sidechain, for Mosaic mode to rebuild
    #[arg(long, value_name = "FILE")]
    audio: Option<PathBuf>,

    /// The exact length [default: that of --audio; else that of --midi or the score, or 16, until the sound has ended]
    #[arg(long, value_name = "S", value_parser = |text: &str| number(text, 0.0, f64::from(u32::MAX)))]
    seconds: Option<f64>,

    /// Quarter notes per minute [default: the MIDI file's tempo map, else 120]
    #[arg(long, value_name = "BPM", value_parser = |text: &str| number(text, 1.0, 2000.0))]
    tempo: Option<f64>,

    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = value_parser!(u32).range(8000..=768_000))]
    rate: u32,

    /// Samples per block
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = value_parser!(u32).range(1..=65_536))]
    block: u32,

    /// Writes each unit played, with its target and each rule's share of its cost, to this JSON file
    #[arg(long, value_name = "FILE")]
    picks: Option<PathBuf>,

    #[command(flatten)]
    setup: Setup,
}

fn number(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let value = text.trim().replace(',', ".").parse().ok().filter(|value| (least..=most).contains(value));
    value.ok_or_else(|| format!("expected a number from {least} to {most}"))
}

impl Render {
    pub fn run(self) -> Result<()> {
        self.refuse_to_overwrite_an_input()?;
        let patch = self.setup.patch()?;
        let mut midi = self.midi.as_deref().map(setup::midi).transpose()?;
        let sidechain = self.audio.as_deref().map(|path| self.open_sidechain(path)).transpose()?;
        // Opened before the corpus loads, so that a wrong path costs no wait.
        let mut wav = Wav::create(&self.output, self.rate)?;
        let mut picks = PickLog::create(self.picks.as_deref(), self.rate)?;

        let handle = Handle::default();
        handle.set_patch(patch.clone());
        let instrument = handle.activate(self.rate.into(), &patch.params).context("cannot start the instrument")?;
        let scene = setup::wait_for_corpus(&handle, &patch)?;
        if let Some((path, midi)) = self.midi.as_ref().zip(midi.as_mut()).filter(|_| plays_tunes(&patch, &scene))
            && midi.remove_drums() > 0
        {
            report::warn(format_args!("{}: the drum part on channel 10 is left out", path.display()));
        }
        let song = Song::new(midi.as_ref(), scene.song(), self.tempo, self.rate);
        let length = self.length(&song, sidechain.as_ref());
        wav.check_room(length.frames)?;
        handle.watch(true);
        picks.follow(&handle);
        Host::new(instrument, song, sidechain, self.block as usize).play(length, |block, latency| {
            wav.write(block)?;
            picks.take(&handle, latency, (!length.rings_out).then_some(length.frames))
        })?;

        let notices = handle.status().notices;
        notices.iter().for_each(report::warn);
        self.setup.offer(&patch).filter(|_| !notices.is_empty()).inspect(|offer| report::warn(offer));
        picks.fallbacks().for_each(report::warn);
        if wav.is_silent() && length.frames > 0 {
            report::warn(format_args!("the render is silent{}", self.silence_hint(&patch)));
        }
        picks.finish()?;
        wav.finish()
    }

    fn refuse_to_overwrite_an_input(&self) -> Result<(), WrongCall> {
        let whole = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let inputs = self.setup.inputs().chain(&self.midi).chain(&self.audio);
        let mut taken: Vec<_> = inputs.filter(|path| path.is_file()).map(|path| whole(path)).collect();
        for output in self.picks.iter().chain([&self.output]).filter(|path| path.is_file() || !path.exists()) {
            if taken.contains(&whole(output)) {
                return Err(WrongCall(format!("{}: named twice, so it would be overwritten", output.display())));
            }
            taken.push(whole(output));
        }
        Ok(())
    }

    fn open_sidechain(&self, path: &Path) -> Result<Sidechain> {
        Sidechain::new(setup::recording(path)?, self.rate).with_context(|| path.display().to_string())
    }

    fn length(&self, song: &Song, sidechain: Option<&Sidechain>) -> Length {
        let frames = |seconds: f64| (seconds * f64::from(self.rate)).round() as u64;
        match self.seconds.map(frames).or(sidechain.map(Sidechain::frames)) {
            Some(frames) => Length { frames, rings_out: false },
            None => Length { frames: song.frames().unwrap_or(frames(USUAL_SECONDS)), rings_out: true },
        }
    }

    fn silence_hint(&self, patch: &Patch) -> &'static str {
        match crate::list::mode_of(patch).as_str() {
            "keys" if self.midi.is_none() => ": Keys mode plays the notes of --midi",
            "score" if self.midi.is_none() => ": Score mode plays --score, or the notes of --midi",
            "mosaic" if self.audio.is_none() => ": Mosaic mode rebuilds --audio",
            _ => "",
        }
    }
}

/// Whether a key is a pitch, and channel 10 no voice of an MPE controller.
fn plays_tunes(patch: &Patch, scene: &Scene) -> bool {
    let has_pitches = scene.view::<KeysView>().map_or(crate::list::mode_of(patch) == "score", |keys| !keys.is_spread);
    has_pitches && !patch.params.is_on(keys::MPE)
}
