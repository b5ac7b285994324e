//! `prove BUNDLE OUT.wav`: loads a CLAP bundle as a host would, plays a phrase on it and writes what it heard.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use bowerbird_tests::sound::{level, peak, write_wav};
use bowerbird_tests::{Library, Mode};

const RATE: u32 = 48_000;
const PHRASE: [u8; 8] = [60, 64, 67, 72, 71, 67, 62, 60];
const NOTE_SECONDS: f64 = 0.4;
const AUDIBLE_DB: f32 = -50.0;

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [bundle, wav] = &paths[..] else { bail!("usage: prove BUNDLE OUT.wav") };
    let mut plugin = Library::open(bundle)?.instance();
    let mut track = plugin.activate(RATE.into(), Mode::Offline);
    let starts = (0..PHRASE.len()).map(|index| index as f64 * NOTE_SECONDS);
    for (start, key) in starts.clone().zip(PHRASE) {
        track.note(start, 0.9 * NOTE_SECONDS, key, 100);
    }
    track.run(PHRASE.len() as f64 * NOTE_SECONDS + 1.0);
    for start in starts {
        let note = track.left(start..start + NOTE_SECONDS);
        ensure!(level(note) > AUDIBLE_DB && peak(note) <= 1.0, "{}: no proper note at {start:.1} s", bundle.display());
    }
    write_wav(wav, RATE, &track.output)?;
    println!("{} played {} notes into {}", bundle.display(), PHRASE.len(), wav.display());
    Ok(())
}
